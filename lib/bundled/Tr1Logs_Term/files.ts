import type { Bundle } from "../bundle.ts";
import terminalCliOptions from "./TerminalCliOptions.ml" with { type: "text" };
import terminalCliOptionsInterface from "./TerminalCliOptions.mli" with { type: "text" };

export default {
  "TerminalCliOptions.ml": terminalCliOptions,
  "TerminalCliOptions.mli": terminalCliOptionsInterface,
} satisfies Bundle;

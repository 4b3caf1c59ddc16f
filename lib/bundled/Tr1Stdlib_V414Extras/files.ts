import type { Bundle } from "../bundle.ts";
import stdExit from "./StdExit.ml" with { type: "text" };
import names from "./lib__.ml" with { type: "text" };

export default {
  "StdExit.ml": stdExit,
  "lib__.ml": names,
} satisfies Bundle;

import type { Bundle } from "../bundle.ts";
import command from "./Command.ml" with { type: "text" };
import dir from "./Dir.ml" with { type: "text" };
import dirInterface from "./Dir.mli" with { type: "text" };
import file from "./File.ml" with { type: "text" };
import fileInterface from "./File.mli" with { type: "text" };
import holders from "./Holders.ml" with { type: "text" };
import holdersInterface from "./Holders.mli" with { type: "text" };
import outcome from "./Outcome.ml" with { type: "text" };
import path from "./Path.ml" with { type: "text" };
import pathInterface from "./Path.mli" with { type: "text" };

export default {
  "Command.ml": command,
  "Dir.ml": dir,
  "Dir.mli": dirInterface,
  "File.ml": file,
  "File.mli": fileInterface,
  "Holders.ml": holders,
  "Holders.mli": holdersInterface,
  "Outcome.ml": outcome,
  "Path.ml": path,
  "Path.mli": pathInterface,
} satisfies Bundle;

import type { Bundle } from "../bundle.ts";
import fpathCmdliner from "./Fpath_Cmdliner.ml" with { type: "text" };
import fpathCmdlinerInterface from "./Fpath_Cmdliner.mli" with { type: "text" };

export default {
  "Fpath_Cmdliner.ml": fpathCmdliner,
  "Fpath_Cmdliner.mli": fpathCmdlinerInterface,
} satisfies Bundle;

import type { Bundle } from "../bundle.ts";
import context from "./Context.ml" with { type: "text" };
import host from "./Host.ml" with { type: "text" };
import moduleInfo from "./ModuleInfo.ml" with { type: "text" };
import script from "./Script.ml" with { type: "text" };
import names from "./lib__.ml" with { type: "text" };

export default {
  "Context.ml": context,
  "Host.ml": host,
  "ModuleInfo.ml": moduleInfo,
  "Script.ml": script,
  "lib__.ml": names,
} satisfies Bundle;

import type { Bundle } from "../bundle.ts";
import launch from "./Launch.ml" with { type: "text" };
import state from "./State.ml" with { type: "text" };

export default { "Launch.ml": launch, "State.ml": state } satisfies Bundle;

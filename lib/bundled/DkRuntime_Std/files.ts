import type { Bundle } from "../bundle.ts";
import launch from "./Launch.ml" with { type: "text" };
import start from "./Start.ml" with { type: "text" };
import state from "./State.ml" with { type: "text" };

export default { "Launch.ml": launch, "Start.ml": start, "State.ml": state } satisfies Bundle;

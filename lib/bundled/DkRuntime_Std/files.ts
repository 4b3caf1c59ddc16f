import type { Bundle } from "../bundle.ts";
import state from "./State.ml" with { type: "text" };

export default { "State.ml": state } satisfies Bundle;

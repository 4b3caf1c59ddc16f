import type { Bundle } from "../bundle.ts";
import bos from "./Bos.ml" with { type: "text" };

export default { "Bos.ml": bos } satisfies Bundle;

import type { Bundle } from "../bundle.ts";
import stdIo from "./StdIo.ml" with { type: "text" };

export default {
  "StdIo.ml": stdIo,
} satisfies Bundle;

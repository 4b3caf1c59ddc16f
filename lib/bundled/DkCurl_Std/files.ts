import type { Bundle } from "../bundle.ts";
import download from "./Download.ml" with { type: "text" };

export default {
  "Download.ml": download,
} satisfies Bundle;

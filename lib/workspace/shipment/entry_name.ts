import { basename } from "../../base/path.ts";
import type { Entry } from "../settings.ts";

/** A script's own name: `word_count` for `app/word_count.ml`, and `main` for `AcmeShop_Std.Main`. */
export function entryName(entry: Entry): string {
  if (entry.kind === "id") return entry.id.split(".").at(-1)!.toLowerCase();
  return basename(entry.path).replace(/(?<=.)\.[^.]*$/, "");
}

import { statIfExists } from "../../base/files.ts";
import { MAX_SOURCE_BYTES } from "../../analysis/limits.ts";
import type { Witness } from "../../base/witness.ts";
import type { ScriptPin } from "./compiler_choice.ts";

/**
 * The compiler that the script at `path` asks for. It is read before any compiler is opened, so
 * that a bare machine installs only the right one.
 *
 * @throws {DkError} If the script's settings are wrong.
 */
export async function scriptPinOf(path: string, witness: Witness): Promise<ScriptPin | undefined> {
  if (!statIfExists(path)?.isFile || witness.source(path).size > MAX_SOURCE_BYTES) return;
  if (!/\[@@@\s*dk\b/.test(Deno.readTextFileSync(path))) return;
  const { scan } = await import("../../analysis/syntax/scanner.ts");
  const { settingsOf } = await import("../../analysis/syntax/script_settings.ts");
  const { readSource } = await import("./source_lines.ts");
  const text = readSource(path).replace(/^(\xef\xbb\xbf)?(#!.*)?/, "");
  const { ocaml } = settingsOf(scan(text, { signature: false }), path);
  return ocaml && { text: ocaml.text, place: { path, line: ocaml.line } };
}

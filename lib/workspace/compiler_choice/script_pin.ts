import { statIfExists } from "../../base/files.ts";
import { MAX_SOURCE_BYTES } from "../../analysis/limits.ts";
import type { ScriptSettings } from "../../analysis/syntax/script_settings.ts";
import type { Witness } from "../../base/witness.ts";
import type { ScriptPin } from "./compiler_choice.ts";

/**
 * The `[@@@dk]` settings of the script at `path`, read without an analysis.
 *
 * @throws {DkError} If the script's settings are wrong.
 */
export async function scriptSettingsOf(
  path: string,
  witness: Witness,
): Promise<ScriptSettings | undefined> {
  if (!statIfExists(path)?.isFile || witness.source(path).size > MAX_SOURCE_BYTES) return;
  if (!/\[@@@\s*dk\b/.test(Deno.readTextFileSync(path))) return;
  const { PREAMBLE } = await import("../../analysis/syntax/lexer.ts");
  const { scan } = await import("../../analysis/syntax/scanner.ts");
  const { settingsOf } = await import("../../analysis/syntax/script_settings.ts");
  const { readSource } = await import("./source_lines.ts");
  const text = readSource(path).replace(PREAMBLE, "");
  return settingsOf(scan(text, { signature: false }), path);
}

/**
 * The compiler that the script at `path` asks for. It is read before any compiler is opened, so
 * that a bare machine installs only the right one.
 */
export async function scriptPinOf(path: string, witness: Witness): Promise<ScriptPin | undefined> {
  const ocaml = (await scriptSettingsOf(path, witness))?.ocaml;
  return ocaml && { text: ocaml.text, place: { path, line: ocaml.line } };
}

import { ensureProgram } from "../../toolchain/ensure_program.ts";
import type { Settings } from "../../workspace/settings.ts";
import type { Formatter } from "./format_source.ts";

/**
 * Finds ocamlformat on `PATH`, or else installs it. No compiler is needed.
 *
 * @throws {DkError} If it is missing and cannot be installed.
 */
export async function openFormatter(settings: Settings): Promise<Formatter> {
  const { dataHome, witness, offline, policy: { allowInsecureHttp } } = settings;
  const request = { dataHome, witness, offline, allowInsecureHttp };
  const { path, env } = await ensureProgram(undefined, "ocamlformat", request, { mayBuild: false });
  return { program: path, env };
}

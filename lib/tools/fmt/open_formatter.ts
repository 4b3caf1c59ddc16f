import { ensureProgram } from "../../toolchain/ensure_program.ts";
import type { Settings } from "../../workspace/settings.ts";
import type { Formatter } from "./format_source.ts";

/**
 * The ocamlformat on `PATH`, or else one that is installed now. It needs no compiler.
 *
 * @throws {DkError} If none can be had.
 */
export async function openFormatter(settings: Settings): Promise<Formatter> {
  const { dataHome, witness, offline, policy: { allowInsecureHttp } } = settings;
  const request = { dataHome, witness, offline, allowInsecureHttp };
  const { path, env } = await ensureProgram(undefined, "ocamlformat", request, { mayBuild: false });
  return { program: path, env };
}

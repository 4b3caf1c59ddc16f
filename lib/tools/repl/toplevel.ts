import { checksum, readCacheFile, writeCacheFile } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists } from "../../base/files.ts";
import { PATH_SEPARATOR } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { dirname } from "../../base/path.ts";
import { moduleNameOfFile } from "../../ids/module_name.ts";
import { findProgram } from "../../toolchain/compiler.ts";
import type { Package, Toolchain } from "../../toolchain/toolchain.ts";
import type { Workspace } from "../../workspace/workspace.ts";

const PLAIN = "This is the plain toplevel, without line editing";
const FAILURE_TAG = "dk-no-utop-1";
const RETRY_AFTER_MS = 24 * 60 * 60 * 1000;

/** A program that reads and evaluates phrases. */
export interface Toplevel {
  readonly path: string;
  readonly isUtop: boolean;
  /** The packages that are linked into it. */
  readonly linked: readonly Package[];
}

function utopOf(toolchain: Toolchain): string | undefined {
  if (!toolchain.packages.has("utop")) return;
  return toolchain.program("utop") ?? findProgram("utop", [dirname(toolchain.program("ocamlc")!)]);
}

/**
 * Installs utop for a workspace's compiler, and tells whether it did. A failure is only a warning.
 * Since an attempt takes seconds, a failed one is not retried for a day unless `--preclean` is
 * given.
 */
export async function installUtop({ compiler, settings }: Workspace): Promise<boolean> {
  const toolchain = await compiler.toolchain();
  if (utopOf(toolchain)) return false;
  const memo = `${areaOf(settings.dataHome, "memos")}/no-utop-${checksum(toolchain.identity)}`;
  const failedAt = settings.preclean ? 0 : readCacheFile<number>(memo, FAILURE_TAG) ?? 0;
  if (Math.abs(Date.now() - failedAt) < RETRY_AFTER_MS) {
    log.warn(`${PLAIN}. utop could not be installed earlier; --preclean tries again`);
    return false;
  }
  try {
    await compiler.install(["utop"], { stay: true });
    return true;
  } catch (error) {
    if (!(error instanceof DkError)) throw error;
    if (!settings.offline) writeCacheFile(memo, FAILURE_TAG, Date.now());
    log.warn(`${PLAIN}. ${error.message}`);
    return false;
  }
}

/**
 * utop if it is wanted and installed, or else the compiler's own toplevel.
 *
 * @throws {DkError} If there is neither.
 */
export function toplevelOf(toolchain: Toolchain, { wantsUtop }: { wantsUtop: boolean }): Toplevel {
  const utop = wantsUtop && utopOf(toolchain);
  if (utop) return { path: utop, isUtop: true, linked: toolchain.packages.closure(["utop"]) };
  const path = toolchain.program("ocaml");
  if (path) return { path, isUtop: false, linked: [] };
  throw new DkError(`OCaml ${toolchain.version} here has no toplevel`, {
    hint: "Install the whole OCaml distribution",
  });
}

/**
 * The environment variables that let a sandboxed utop start. utop reads `findlib.conf`, which the
 * sandbox forbids, so this writes another in `dir`.
 */
export function confinedUtopEnv(
  { stdlibDir }: Toolchain,
  { linked }: Toplevel,
  dir: string,
): Record<string, string> {
  const roots = linked.filter(({ name }) => !name.includes(".")).map((each) => dirname(each.dir));
  const path = [...new Set([stdlibDir, `${stdlibDir}/METAS`, ...roots])].join(PATH_SEPARATOR);
  const conf = `${dir}/findlib.conf`;
  Deno.writeTextFileSync(
    conf,
    `path=${JSON.stringify(path)}\nstdlib=${JSON.stringify(stdlibDir)}\n`,
  );
  return { OCAMLFIND_CONF: conf, HOME: dir };
}

/**
 * The units that are part of a toplevel. A loose `types.ml` or `lexer.ml` must get a longer name,
 * or it would clash with the compiler's module of that name.
 */
export function unitsOfToplevel(toolchain: Toolchain, { linked }: Toplevel): Set<string> {
  const compilers = listIfExists(`${toolchain.stdlibDir}/compiler-libs`)
    .filter(({ name }) => name.endsWith(".cmi")).map(({ name }) => moduleNameOfFile(name));
  const packaged = linked.flatMap(({ name }) => [...toolchain.packages.unitsOf(name)]);
  // No toplevel links the compiler's `Main`, so main.ml keeps its name and is not recompiled.
  return new Set([...compilers, ...packaged].filter((name) => name !== "Main"));
}

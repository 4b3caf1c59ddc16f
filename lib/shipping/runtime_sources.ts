// The bytecode runtime must be of the compiler's own version: instructions, primitives and the
// layout of values all change between releases.

import { DkError } from "../base/errors.ts";
import { listIfExists } from "../base/files.ts";
import { installDebianPackages } from "../toolchain/install_tool.ts";
import type { ToolchainRequest } from "../toolchain/toolchain.ts";
import { buildOnce } from "./build_once.ts";
import { runStep } from "./run_step.ts";

/** The sources of one release of OCaml, as Debian's `ocaml-source` holds them. */
export interface SourceArchive {
  version: string;
  path: string;
}

function archivesIn(root: string): SourceArchive[] {
  return listIfExists(`${root}/usr/src`).flatMap(({ name }) => {
    const version = /^ocaml-source-(.+)\.tar$/.exec(name)?.[1];
    return version ? [{ version, path: `${root}/usr/src/${name}` }] : [];
  });
}

/** The release that a compiler's version belongs to: `4.13.1` for `4.13.1+flambda`. */
export function releaseOf(version: string): string {
  return version.split("+")[0]!;
}

/** The sources for a compiler's `version` if they can be had, and else those that can. */
export async function findRuntimeSources(
  version: string,
  request: ToolchainRequest,
): Promise<SourceArchive> {
  if (Deno.build.os !== "linux") {
    throw new DkError("Executables for other systems are built on Linux only");
  }
  const found = archivesIn("").find((archive) => archive.version === releaseOf(version)) ??
    archivesIn(await installDebianPackages(["ocaml-source"], request))[0];
  if (!found) throw new DkError('The package "ocaml-source" holds no archive that dk knows');
  return found;
}

/** The folder with `runtime` and `otherlibs`, unpacked on first use. */
export function openRuntimeSources(
  { version, path }: SourceArchive,
  dataHome: string,
): Promise<string> {
  return buildOnce(dataHome, {
    name: `sources-ocaml-${version}`,
    inputs: [],
    notice: `Unpacking the sources of OCaml ${version} (once)`,
  }, async (out, work) => {
    const untar = (archive: string, cwd: string, ...members: string[]): Promise<unknown> => {
      const args = ["-xf", archive, "--strip-components=1", "--no-same-owner", ...members];
      return runStep({ program: "tar", args, cwd }, `Cannot unpack ${path}`);
    };
    await untar(path, work);
    const original = listIfExists(work).find(({ name }) => name.includes(".orig.tar"));
    if (!original) throw new DkError(`${path} holds no sources that dk knows`);
    // The compiler's own headers are used, since some are generated.
    const wanted = ["--exclude=*/runtime/caml", "--wildcards", "--no-wildcards-match-slash"];
    await untar(`${work}/${original.name}`, out, ...wanted, "*/runtime", "*/otherlibs");
  });
}

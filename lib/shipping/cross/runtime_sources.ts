// The bytecode runtime must be of the compiler's own version: instructions, primitives and the
// layout of values all change between releases.

import { DkError } from "../../base/errors.ts";
import { listIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { installDebianPackages, installFromDebianRelease } from "../../toolchain/install_tool.ts";
import type { ToolchainRequest } from "../../toolchain/toolchain.ts";
import { buildOnce } from "../build_once.ts";
import { untar } from "../debian_source.ts";

/** By version of OCaml, the release of Debian that has it. */
const DEBIAN_RELEASES: Record<string, string> = { "4.13.1": "bookworm", "5.3.0": "trixie" };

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

/** The sources of the OCaml that this system's own release has. */
export async function offeredSources(request: ToolchainRequest): Promise<SourceArchive> {
  const offered = archivesIn(await installDebianPackages(["ocaml-source"], request))[0];
  if (offered) return offered;
  throw new DkError('The package "ocaml-source" holds no archive that dk knows');
}

/**
 * The sources of OCaml `release` if they are available, and otherwise those that this system
 * offers.
 */
export async function findRuntimeSources(
  release: string,
  request: ToolchainRequest,
): Promise<SourceArchive> {
  if (Deno.build.os !== "linux") {
    throw new DkError("Executables for other systems are built on Linux only");
  }
  const fits = ({ version }: SourceArchive): boolean => version === release;
  const offered = archivesIn("").find(fits) ?? await offeredSources(request);
  const debian = DEBIAN_RELEASES[release];
  if (fits(offered) || !debian) return offered;
  try {
    const root = await installFromDebianRelease("ocaml-source", debian, request);
    return archivesIn(root).find(fits) ?? offered;
  } catch (error) {
    if (!(error instanceof DkError)) throw error;
    log.debug(error.message);
    return offered;
  }
}

/** The folder with `runtime` and `otherlibs`, unpacked on first use. */
export function openRuntimeSources(
  { version, path }: SourceArchive,
  request: ToolchainRequest,
): Promise<string> {
  return buildOnce(request.dataHome, {
    name: `sources-ocaml-${version}`,
    inputs: [],
    notice: `Unpacking the sources of OCaml ${version} (once)`,
  }, async (out, work) => {
    await untar(path, work, { request, options: ["--strip-components=1"] });
    const original = listIfExists(work).find(({ name }) => name.includes(".orig.tar"));
    if (!original) throw new DkError(`${path} holds no sources that dk knows`);
    // Leave out `runtime/caml`: the compiler's installed headers are used, since some are
    // generated.
    const wanted = ["--exclude=*/runtime/caml", "--wildcards", "--no-wildcards-match-slash"];
    const options = ["--strip-components=1", ...wanted, "*/runtime", "*/otherlibs"];
    await untar(`${work}/${original.name}`, out, { request, options });
  });
}

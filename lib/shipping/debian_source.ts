import { DkError } from "../base/errors.ts";
import { listIfExists, readTextIfExists } from "../base/files.ts";
import { fetchDebianSource } from "../toolchain/install_tool.ts";
import { debianPackageOf } from "../toolchain/providers/provider_names.ts";
import type { Package, Toolchain, ToolchainRequest } from "../toolchain/toolchain.ts";
import { environmentWith } from "./debian_tools.ts";
import { runStep } from "./run_step.ts";

/** By extension, the decompressor that tar runs and its package. A minimal Debian has only gzip. */
const DECOMPRESSORS: Partial<Record<string, Record<string, string>>> = {
  xz: { xz: "xz-utils" },
  bz2: { bzip2: "bzip2" },
};

/** The paths of the files in a folder and all below it, in order. */
export function filesUnder(folder: string): string[] {
  return listIfExists(folder).flatMap(({ name, isDirectory }) =>
    isDirectory ? filesUnder(`${folder}/${name}`) : [`${folder}/${name}`]
  );
}

/** The archives of the upstream sources and of Debian's changes, in a fetched folder. */
function archivesIn(fetched: string): { upstream?: string; changes?: string } {
  const find = (pattern: RegExp): string | undefined =>
    filesUnder(fetched).find((path) => pattern.test(path));
  return { upstream: find(/\.orig\.tar\.\w+$/), changes: find(/\.debian\.tar\.\w+$/) };
}

/** Unpacks a tar archive into `folder`, with further `options` for tar. */
export async function untar(
  archive: string,
  folder: string,
  { request, options = [] }: { request: ToolchainRequest; options?: readonly string[] },
): Promise<void> {
  const decompressor = DECOMPRESSORS[archive.slice(archive.lastIndexOf(".") + 1)];
  const env = decompressor && await environmentWith(decompressor, request);
  Deno.mkdirSync(folder, { recursive: true });
  const args = ["-xf", archive, "--no-same-owner", ...options];
  await runStep({ program: "tar", args, cwd: folder, env }, `Cannot unpack ${archive}`);
}

/**
 * Fetches an OCaml package's upstream sources, and returns the archive's path. Throws a `DkError`
 * if their version differs from the installed one, whose OCaml code might not match their C.
 */
export async function fetchPackageSources(
  pkg: Package,
  { toolchain: { release }, request }: { toolchain: Toolchain; request: ToolchainRequest },
): Promise<string> {
  const debian = debianPackageOf(pkg.name, release);
  const problem = `The package ${pkg.name} has C stubs`;
  if (!debian) throw new DkError(`${problem}, and dk knows no source for them`);
  const fetched = await fetchDebianSource(debian, request, { upstreamOnly: true, release }).catch(
    (error) => {
      if (!(error instanceof DkError)) throw error;
      const message = `${problem}, whose sources dk cannot get. ${error.message}`;
      throw new DkError(message, { hint: error.hint, output: error.output, cause: error });
    },
  );
  const { upstream } = archivesIn(fetched);
  const version = upstream && /_([^_]+?)([+~.](dfsg|ds)[^_]*)?\.orig/.exec(upstream)?.[1];
  if (!upstream || version !== pkg.version.replace(/^v/, "")) {
    throw new DkError(
      `${problem} of version ${pkg.version || "unknown"}, ` +
        `but the sources that dk can get are of version ${version ?? "unknown"}`,
    );
  }
  return upstream;
}

/**
 * Unpacks a C library's fetched sources into `folder`, with Debian's patches and security fixes.
 */
export async function unpackPatched(
  fetched: string,
  folder: string,
  request: ToolchainRequest,
): Promise<void> {
  const { upstream, changes } = archivesIn(fetched);
  if (!upstream || !changes) throw new DkError(`${fetched} holds no sources that dk knows`);
  await untar(upstream, folder, { request, options: ["--strip-components=1"] });
  await untar(changes, folder, { request });
  const series = readTextIfExists(`${folder}/debian/patches/series`)?.match(/^[^#\s]\S*/gm);
  if (!series) return;
  const env = await environmentWith({ patch: "patch" }, request);
  for (const name of series) {
    const args = ["-p1", "--batch", "-i", `debian/patches/${name}`];
    await runStep(
      { program: "patch", args, cwd: folder, env },
      `Cannot apply Debian's patch ${name}`,
    );
  }
}

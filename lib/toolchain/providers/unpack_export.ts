import { DkError } from "../../base/errors.ts";
import { listIfExists, readTextIfExists, statIfExists } from "../../base/files.ts";
import { EXE, HOST_ABI } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { basename } from "../../base/path.ts";
import { unpack } from "../../net/unpack.ts";
import { installOnce } from "../store/install_once.ts";
import type { Receipt } from "../store/receipt.ts";
import type { ToolchainRequest } from "../request.ts";
import { finishCompilerRoot } from "./compiler_root.ts";
import { moveRoot } from "./debian_root.ts";

/** The name of the manifest file in an Env archive. */
export const MANIFEST = "stdexport.json";

/** The content of {@linkcode MANIFEST}. */
export interface Manifest {
  /** An archive of format 2 holds a Debian root, which has `usr/` in place of {@linkcode FOLDERS}. */
  format: 1 | 2;
  abi: string;
  ocaml: string;
  /** In format 2, the folder that the root was exported from, which its files still name. */
  root?: string;
  /** In format 2, the build of the compiler, as in `InstalledCompiler.build`. */
  build?: string;
}

/** The folders of an archive. Packages lie inside the standard library's. */
export const FOLDERS = { programs: "bin", ocaml: "lib/ocaml", c: "lib/c" } as const;

const ESSENTIALS = [
  `${FOLDERS.programs}/ocamlc${EXE}`,
  `${FOLDERS.programs}/ocamlrun${EXE}`,
  `${FOLDERS.ocaml}/stdlib.cma`,
];

const ROOT_ESSENTIALS = ["ocamlc", "ocamlrun", "patchelf"].map((name) => `usr/bin/${name}`);

const MAX_BYTES = 8 * 2 ** 30;

function readManifest(folder: string): Partial<Manifest> {
  try {
    return JSON.parse(readTextIfExists(`${folder}/${MANIFEST}`) ?? "{}") ?? {};
  } catch {
    return {};
  }
}

/** Unpacks an archive of a toolchain as the installation called `name`. */
export function unpackExport(
  archive: string,
  name: string,
  request: ToolchainRequest,
): Promise<Receipt> {
  return installOnce(name, request, async (part) => {
    const label = basename(archive);
    log.info(`Installing ${label} into ${request.dataHome}`);
    await unpack(archive, part, { maxBytes: MAX_BYTES, name: label });
    const { format, abi, ocaml, root, build } = readManifest(part);
    const problem = format === undefined || typeof ocaml !== "string" ||
        (format === 2 && !(typeof root === "string" && typeof build === "string"))
      ? `has no valid ${MANIFEST}`
      : format !== 1 && format !== 2
      ? `has format ${format}, and this dk reads formats 1 and 2`
      : abi !== HOST_ABI
      ? `was made for ${abi}`
      : !(format === 1 ? ESSENTIALS : ROOT_ESSENTIALS).every((name) =>
        statIfExists(`${part}/${name}`)
      ) && "holds no compiler";
    if (problem) {
      throw new DkError(`${label} ${problem}`, {
        hint: `Make it with this dk's scripts/make_stdexport.ts on a ${HOST_ABI} machine`,
      });
    }
    if (format === 2) {
      await moveRoot(part, root!);
      const { site, stdlib } = finishCompilerRoot(part);
      const compiler = { provider: "archive", version: ocaml!, stdlib, root: part, build } as const;
      return { site, compiler, isFixed: true };
    }
    const at = (...folders: string[]): string[] =>
      folders.map((folder) => `${part}/${folder}`).filter((dir) => listIfExists(dir).length > 0);
    return {
      site: {
        bins: at(FOLDERS.programs),
        roots: at(FOLDERS.ocaml, `${FOLDERS.ocaml}/METAS`),
        linked: at(FOLDERS.c),
        loaded: at(FOLDERS.c),
      },
      compiler: { provider: "archive", version: ocaml!, stdlib: `${part}/${FOLDERS.ocaml}` },
    };
  });
}

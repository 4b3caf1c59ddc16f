// Unpacks packages of the machine's own release, which use the libraries that the machine has. Each
// install gets a folder of its own, and the toolchain's search paths list all those folders.

import { listIfExists, statIfExists } from "../../base/files.ts";
import { dirname, relative, resolve } from "../../base/path.ts";
import { recordUnpacked } from "../store/control_file.ts";
import type { SearchPaths } from "../store/receipt.ts";
import { extractDebs, filesUnder } from "./extract_debs.ts";
import {
  mendCompilerFile,
  mendDataFolders,
  mendDescription,
  mendLinkerScript,
  mendShebang,
} from "./mend_files.ts";
import { moveCamomile } from "./move_camomile.ts";

const TRIPLET = /-linux-gnu\w*$/;

/** Points a link at its target in this root, in an earlier one, or on the machine. */
function mendLink(path: string, roots: string[]): void {
  const root = roots[0]!;
  const written = Deno.readLinkSync(path);
  if (!written.startsWith("/") && statIfExists(path)) return;
  const target = resolve(dirname(path.slice(root.length)), written);
  // /lib and /usr/lib are one folder on the machine, but not in a package.
  const twin = target.startsWith("/usr/") ? target.slice(4) : `/usr${target}`;
  const found = [...roots, ""].flatMap((base) => [base + target, base + twin])
    .find((candidate) => candidate !== path && statIfExists(candidate));
  if (!found) return;
  Deno.removeSync(path);
  Deno.symlinkSync(
    found.startsWith(dirname(root)) ? relative(dirname(path), found) || "." : found,
    path,
  );
}

function mendFile(path: string, root: string): void {
  mendLinkerScript(path);
  mendDescription(path, root);
  if (path.includes("/camomile/lib/")) mendDataFolders(path, { root });
  if (/\/usr\/bin\/[^/]+$|\/camlheader$/.test(path)) mendShebang(path, "#!/usr/bin/env ocamlrun\n");
  mendCompilerFile(path, root);
}

function subfolders(folder: string, pattern: RegExp): string[] {
  return listIfExists(folder).filter(({ name, isDirectory }) => isDirectory && pattern.test(name))
    .map(({ name }) => `${folder}/${name}`);
}

function siteOf(root: string): SearchPaths {
  const holding = (pattern: RegExp, folders: string[]): string[] =>
    folders.filter((folder) => listIfExists(folder).some(({ name }) => pattern.test(name)));
  const libraries = [`${root}/usr/lib`, `${root}/lib`].flatMap((
    lib,
  ) => [...subfolders(lib, TRIPLET), lib]);
  const ocaml = [
    ...libraries.flatMap((lib) => subfolders(`${lib}/ocaml`, /^\d+\.\d/)),
    ...subfolders(`${root}/usr/lib`, /^ocaml$/),
  ];
  const include = `${root}/usr/include`;
  return {
    bins: holding(/./, [`${root}/usr/bin`]),
    roots: holding(/./, ocaml.flatMap((dir) => [dir, `${dir}/METAS`])),
    stubs: holding(/./, ocaml.map((dir) => `${dir}/stublibs`)),
    descriptions: holding(
      /\.pc$/,
      [...libraries, `${root}/usr/share`].map((dir) => `${dir}/pkgconfig`),
    ),
    headers: holding(/./, [...subfolders(include, TRIPLET), include]),
    linked: holding(/\.(so|a)$/, libraries),
    // PulseAudio, which SDL needs, keeps a library in a folder of its own.
    loaded: holding(/\.so\.\d|-\d.*\.so$/, libraries.flatMap((lib) => [lib, `${lib}/pulseaudio`])),
  };
}

/** Unpacks Debian packages into `root`, beside the `earlier` roots that they may link to. */
export async function unpackDebs(
  debs: string[],
  { root, earlier = [] }: { root: string; earlier?: string[] },
): Promise<SearchPaths> {
  recordUnpacked(root, await extractDebs(debs, root));
  const files = [...filesUnder(root)];
  for (const { path } of files.filter((file) => !file.isSymlink)) mendFile(path, root);
  // Two passes, because a link may point at another link that is mended after it.
  const links = files.filter((file) => file.isSymlink);
  for (const { path } of [...links, ...links]) mendLink(path, [root, ...earlier]);
  const site = siteOf(root);
  moveCamomile([root, ...earlier], site.roots!);
  return site;
}

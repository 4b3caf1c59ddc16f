// Debian's packages expect to lie at the root of the file system. What names that root, and can
// be mended, is mended here.

import { listIfExists, readTextIfExists, removeIfExists, statIfExists } from "../../base/files.ts";
import { dirname, relative, resolve } from "../../base/path.ts";
import { parseStanzas, type Stanza } from "./apt.ts";
import { insist } from "./client.ts";
import type { SearchPaths } from "../store/receipt.ts";
import { moveCamomile } from "./move_camomile.ts";

const CONTROL = "control";
const TRIPLET = /-linux-gnu\w*$/;
const SHEBANG = "#!/usr/bin/ocamlrun\n";
const LINKER_SCRIPT_BYTES = 1024;

function* filesUnder(folder: string): Generator<{ path: string; isSymlink: boolean }> {
  for (const { name, isDirectory, isSymlink } of listIfExists(folder)) {
    if (isDirectory) yield* filesUnder(`${folder}/${name}`);
    else yield { path: `${folder}/${name}`, isSymlink };
  }
}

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
  Deno.symlinkSync(found.startsWith(dirname(root)) ? relative(dirname(path), found) : found, path);
}

function mendFile(path: string): void {
  if (/\/lib[^/]*\.(so|a)$/.test(path) && Deno.statSync(path).size < LINKER_SCRIPT_BYTES) {
    // The linker looks for a bare name in its search path.
    const text = Deno.readTextFileSync(path);
    if (/\b(GROUP|INPUT) *\(/.test(text)) {
      Deno.writeTextFileSync(path, text.replace(/\/(usr\/)?lib\/[\w-]+-linux-gnu\w*\//g, ""));
    }
  } else if (/\/usr\/bin\/[^/]+$|\/camlheader$/.test(path)) {
    const bytes = Deno.readFileSync(path);
    if (new TextDecoder().decode(bytes.subarray(0, SHEBANG.length)) !== SHEBANG) return;
    // Bytecode is found from the end of its file, so the first line may grow.
    Deno.writeTextFileSync(path, "#!/usr/bin/env ocamlrun\n");
    Deno.writeFileSync(path, bytes.subarray(SHEBANG.length), { append: true });
  }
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
    headers: holding(/./, [...subfolders(include, TRIPLET), include]),
    linked: holding(/\.(so|a)$/, libraries),
    loaded: holding(/\.so\.\d|-\d.*\.so$/, libraries),
  };
}

/** The packages that {@linkcode unpackDebs} put into a folder. */
export function unpackedIn(root: string): Stanza[] {
  return parseStanzas(readTextIfExists(`${root}/${CONTROL}`) ?? "");
}

/** Unpacks Debian packages into `root`, beside the `earlier` roots that they may link to. */
export async function unpackDebs(
  debs: string[],
  { root, earlier = [] }: { root: string; earlier?: string[] },
): Promise<SearchPaths> {
  const controls: string[] = [];
  for (const [i, deb] of debs.entries()) {
    const step = `Unpacking package ${i + 1} of ${debs.length}`;
    const [control] = await Promise.all([
      insist(step, { program: "dpkg-deb", args: ["--field", deb] }),
      insist(step, { program: "dpkg-deb", args: ["--extract", deb, root] }),
    ]);
    controls.push(control);
  }
  Deno.writeTextFileSync(`${root}/${CONTROL}`, controls.join("\n"));
  for (const name of ["man", "locale", "lintian"]) removeIfExists(`${root}/usr/share/${name}`);
  const files = [...filesUnder(root)];
  for (const { path } of files.filter((file) => !file.isSymlink)) mendFile(path);
  // A link may lead to another that is mended after it.
  const links = files.filter((file) => file.isSymlink);
  for (const { path } of [...links, ...links]) mendLink(path, [root, ...earlier]);
  const site = siteOf(root);
  moveCamomile([root, ...earlier], site.roots!);
  return site;
}

// The programs of another release need that release's C library. The ELF headers of each are
// patched to name the root's loader and libraries, because LD_LIBRARY_PATH would also affect its
// child processes.

import { listIfExists } from "../../base/files.ts";
import { basename, dirname, relative } from "../../base/path.ts";
import { insist, Unavailable } from "./client.ts";
import { bytesAt } from "./mend_files.ts";

/** Debian's multiarch triplet for this machine. */
export const TRIPLET = `${Deno.build.arch}-linux-gnu`;

const [PT_LOAD, PT_DYNAMIC, PT_INTERP] = [1, 2, 3];
const [DT_STRTAB, DT_RPATH, DT_RUNPATH] = [5, 15, 29];
const LONGEST_PATH = 4096;

/** What the headers of a 64-bit ELF file say about loading it. */
interface Loading {
  hasInterpreter: boolean;
  /** The folders of its RUNPATH or RPATH. */
  searchPath: string[];
}

function viewAt(path: string, offset: number, length: number): DataView {
  const bytes = bytesAt(path, offset, length);
  return new DataView(bytes.buffer, 0, bytes.length);
}

function loadingOf(path: string): Loading | undefined {
  const header = viewAt(path, 0, 64);
  if (header.byteLength < 64 || header.getUint32(0) !== 0x7f454c46 || header.getUint8(4) !== 2) {
    return;
  }
  const word = (view: DataView, at: number): number => Number(view.getBigUint64(at, true));
  const table = viewAt(path, word(header, 32), 56 * header.getUint16(56, true));
  const segments = Array.from({ length: table.byteLength / 56 }, (_, i) => ({
    type: table.getUint32(56 * i, true),
    offset: word(table, 56 * i + 8),
    address: word(table, 56 * i + 16),
    size: word(table, 56 * i + 32),
  }));
  const dynamic = segments.find(({ type }) => type === PT_DYNAMIC);
  if (!dynamic) return;
  const entries = viewAt(path, dynamic.offset, dynamic.size), tags = new Map<number, number>();
  for (let at = 0; at + 16 <= entries.byteLength; at += 16) {
    tags.set(word(entries, at), word(entries, at + 8));
  }
  const hasInterpreter = segments.some(({ type }) => type === PT_INTERP);
  const named = tags.get(DT_RUNPATH) ?? tags.get(DT_RPATH), strings = tags.get(DT_STRTAB)!;
  const holder = segments.findLast(({ type, address }) => type === PT_LOAD && address <= strings);
  if (named === undefined || !holder) return { hasInterpreter, searchPath: [] };
  const bytes = bytesAt(path, strings - holder.address + holder.offset + named, LONGEST_PATH);
  const text = new TextDecoder().decode(bytes).split("\0")[0]!;
  return { hasInterpreter, searchPath: text.split(":").filter(Boolean) };
}

/** The folder of a root's C libraries. */
export function librariesOf(root: string): string {
  return `${root}/usr/lib/${TRIPLET}`;
}

/** A root's dynamic loader. */
export function loaderOf(root: string): string {
  const name = listIfExists(librariesOf(root)).find((each) =>
    /^ld-linux.*\.so\.\d$/.test(each.name)
  );
  if (!name) throw new Unavailable("The release's C library has no loader where dk looks");
  return `${librariesOf(root)}/${name.name}`;
}

/** Where programs lie now, and the `root` in which they will run. */
export interface RelocationOptions {
  root: string;
  /** The folder that holds the files now: a staging folder, or the root itself. */
  base: string;
  /** A root that has the loader and patchelf now. */
  runtime: string;
  /** The folder of OCaml's C stubs. */
  stubs?: string;
  /** The root that the programs were relocated to before, if any. */
  former?: string;
}

/**
 * Patches programs, and libraries that have a search path of their own, to load from the root where
 * they will lie.
 */
export async function relocatePrograms(
  files: readonly string[],
  { root, base, runtime, stubs, former = "" }: RelocationOptions,
): Promise<void> {
  const loader = loaderOf(runtime), patchelf = `${runtime}/usr/bin/patchelf`;
  const groups = new Map<string, string[]>(), carriers = new Map<string, Uint8Array>();
  for (const path of files) {
    const isLibrary = /\.(so(\.[\d.]+)?|cmxs)$/.test(path);
    if (path.endsWith("/patchelf") || !(isLibrary || Deno.statSync(path).mode! & 0o100)) continue;
    const loading = loadingOf(path), isProgram = !isLibrary && loading?.hasInterpreter;
    if (!loading || !(isProgram || loading.searchPath.length > 0)) continue;
    const own = loading.searchPath.map((dir) =>
      dir.startsWith(`${former}/`) ? dir.slice(former.length) : dir
    );
    // ocamlrun falls back on the dynamic loader to find C stubs, so with their folder in its RPATH
    // it needs no CAML_LD_LIBRARY_PATH.
    const forStubs = stubs && /^ocamlrun|^utop/.test(basename(path)) ? [stubs] : [];
    // A library's paths are relative to $ORIGIN, because the linker would prefix an absolute one
    // with the sysroot a second time.
    const placed = (dir: string): string =>
      !dir.startsWith("/")
        ? dir
        : isProgram
        ? root + dir
        : `$ORIGIN/${relative(dirname(path), base + dir)}`;
    const folders = [...[...own, librariesOf("")].map(placed), ...forStubs];
    const args = JSON.stringify([
      ...isProgram ? ["--set-interpreter", root + loader.slice(runtime.length)] : [],
      // Unlike the newer RUNPATH, an RPATH also holds for the libraries that are loaded later.
      ...[
        "--force-rpath",
        "--set-rpath",
        [...new Set(folders)].join(":"),
      ],
    ]);
    groups.set(args, [...groups.get(args) ?? [], path]);
    const trailer = new TextDecoder().decode(bytesAt(path, -12, 9));
    if (trailer === "Caml1999X") carriers.set(path, Deno.readFileSync(path));
  }
  for (const [args, paths] of groups) {
    await insist("Adapting the programs to their folder", {
      program: loader,
      args: ["--library-path", librariesOf(runtime), patchelf, ...JSON.parse(args), ...paths],
    });
  }
  // patchelf appends to a file, but embedded bytecode must be at the end, so append the original
  // again.
  for (const [path, bytes] of carriers) Deno.writeFileSync(path, bytes, { append: true });
}

// Debian's packages expect to be installed at `/`. These functions patch the files that hold
// absolute paths.

import { Buffer } from "node:buffer";

const LINKER_SCRIPT_BYTES = 1024;
const SHEBANG = "#!/usr/bin/ocamlrun\n";

/** Changes the text of a file in place. */
function rewrite(path: string, change: (text: string) => string): void {
  const text = Deno.readTextFileSync(path), changed = change(text);
  if (changed !== text) Deno.writeTextFileSync(path, changed);
}

/** Up to `length` bytes of a file, from `offset`, which counts from the end if it is negative. */
export function bytesAt(path: string, offset: number, length: number): Uint8Array {
  using file = Deno.openSync(path);
  file.seekSync(
    offset < 0 ? Math.max(0, file.statSync().size + offset) : offset,
    Deno.SeekMode.Start,
  );
  const bytes = new Uint8Array(length);
  return bytes.subarray(0, file.readSync(bytes) ?? 0);
}

/**
 * If a file is a linker script, strips the folders from its library paths, so that the linker looks
 * the libraries up in its search path.
 */
export function mendLinkerScript(path: string): void {
  if (!/\/lib[^/]*\.(so|a)$/.test(path) || Deno.statSync(path).size >= LINKER_SCRIPT_BYTES) return;
  rewrite(
    path,
    (text) =>
      /\b(GROUP|INPUT) *\(/.test(text)
        ? text.replace(/\/(usr\/)?lib\/[\w-]+-linux-gnu\w*\//g, "")
        : text,
  );
}

/**
 * If a file starts with `former`, by default Debian's `ocamlrun` shebang, replaces that with
 * `start`.
 */
export function mendShebang(path: string, start: string, former = SHEBANG): void {
  const { length } = new TextEncoder().encode(former);
  if (new TextDecoder().decode(bytesAt(path, 0, length)) !== former) return;
  const bytes = Deno.readFileSync(path);
  // ocamlrun locates bytecode from the end of its file, so the header may change length.
  Deno.writeTextFileSync(path, start);
  Deno.writeFileSync(path, bytes.subarray(length), { append: true });
}

/** pkg-config splits flags as a shell does. */
function escapedForPkgConfig(path: string): string {
  return path.replace(/[\s"'\\#]/g, "\\$&");
}

/**
 * Removes the prefix of the root `former` from a patched text file, which restores Debian's paths.
 */
export function unmend(path: string, former: string): void {
  const written = path.endsWith(".pc") ? escapedForPkgConfig(former) : former;
  if (/\.pc$|\/(ld\.conf|Makefile\.config)$/.test(path)) {
    rewrite(path, (text) => text.replaceAll(written, ""));
  }
}

/** If a file is a pkg-config `.pc` file, prefixes the folders that it names with `root`. */
export function mendDescription(path: string, root: string): void {
  if (!/\/pkgconfig\/[^/]+\.pc$/.test(path)) return;
  const escaped = escapedForPkgConfig(root);
  rewrite(
    path,
    (text) =>
      text.replace(
        /(?<=^\w+ *= *|[ \t]-[IL]|-isystem +)\/(usr|lib)(?=\/|\s|$)/gm,
        (start) => escaped + start,
      ),
  );
}

/** If a file is one in which OCaml records its own folders, prefixes them with `root`. */
export function mendCompilerFile(path: string, root: string): void {
  if (!path.includes("/ocaml/")) return;
  if (path.endsWith("/ld.conf")) {
    rewrite(
      path,
      (text) => text.replace(/^\/usr\/local.*\n/gm, "").replace(/^(?=\/)/gm, () => root),
    );
  } else if (path.endsWith("/Makefile.config")) {
    rewrite(path, (text) => text.replace(/(?<=^\w+=)(?=\/usr\b)/gm, () => root));
  } else if (path.endsWith("/runtime-launch-info")) {
    // The file holds the launch method, the runtime's folder, a zero byte, and a launcher program.
    const bytes = Deno.readFileSync(path);
    Deno.writeTextFileSync(path, `sh\n${root}/usr/bin`);
    Deno.writeFileSync(path, bytes.subarray(bytes.indexOf(0)), { append: true });
  }
}

/**
 * If a file is an OCaml archive, prefixes with `root` the data folders that Dune wrote into it.
 * Dune writes each as `=LENGTH:PATH`, padded with spaces, which leave room for a longer path.
 */
export function mendDataFolders(
  path: string,
  { root, former = "" }: { root: string; former?: string },
): void {
  if (!/\/ocaml\/.*\.(a|cma|cmxs)$/.test(path)) return;
  const bytes = Buffer.from(Deno.readFileSync(path)), mark = `:${former}/usr/share/`;
  let isChanged = false;
  for (let colon = -1; (colon = bytes.indexOf(mark, colon + 1)) >= 0;) {
    const [head, digits] =
      /=(\d+)$/.exec(bytes.toString("latin1", Math.max(0, colon - 5), colon)) ?? [];
    if (!head) continue;
    const start = colon - head.length, end = colon + 1 + Number(digits);
    const folder = root + bytes.toString("utf8", colon + 1, end).slice(former.length);
    const text = `=${Buffer.byteLength(folder)}:${folder}`,
      textEnd = start + Buffer.byteLength(text);
    if (!bytes.subarray(end, Math.max(end, textEnd) + 1).every((byte) => byte === 0x20)) continue;
    bytes.fill(" ", start, end).write(text, start);
    isChanged = true;
    colon = textEnd;
  }
  if (isChanged) Deno.writeFileSync(path, bytes);
}

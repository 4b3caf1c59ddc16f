import { basename } from "../base/path.ts";

/** The content of an `ar` archive. */
export interface StaticLibrary {
  /** Its object files, in order. Several may have the same name. */
  objects: { name: string; bytes: Uint8Array }[];
  /** The symbols that they define, if the archive has an index in the GNU format. */
  symbols: Set<string>;
  /** Whether it holds only the paths of its objects. Those are not read. */
  isThin: boolean;
}

const MAGIC_BYTES = 8;
const HEADER_BYTES = 60;
/** In the BSD format a long name precedes the member's content, and the header has its length. */
const BSD_NAME = /^#1\/(\d+)$/;
const OTHER_INDEX = /^(\/SYM64\/|__\.SYMDEF.*)$/;

/** Reads a static library in the GNU or the BSD format. Any other file has no objects. */
export function readStaticLibrary(path: string): StaticLibrary {
  const bytes = Deno.readFileSync(path);
  const text = (start: number, end: number): string =>
    new TextDecoder().decode(bytes.subarray(start, end));
  const magic = text(0, MAGIC_BYTES);
  const library: StaticLibrary = { objects: [], symbols: new Set(), isThin: magic === "!<thin>\n" };
  // A linker script, such as glibc's libm.a, may have an archive's name.
  if (magic !== "!<arch>\n") return library;
  let longNames = bytes.subarray(0, 0);
  for (let at = MAGIC_BYTES; at + HEADER_BYTES <= bytes.length;) {
    const field = text(at, at + 16).trimEnd(), nameBytes = Number(BSD_NAME.exec(field)?.[1] ?? 0);
    const start = at + HEADER_BYTES + nameBytes;
    const end = at + HEADER_BYTES + Number(text(at + 48, at + 58));
    let name = nameBytes ? text(at + HEADER_BYTES, start).replace(/\0+$/, "") : field;
    if (name === "/") {
      const count = new DataView(bytes.buffer, bytes.byteOffset).getUint32(start);
      library.symbols = new Set(text(start + 4 + 4 * count, end).split("\0"));
    } else if (name === "//") longNames = bytes.subarray(start, end);
    else if (!OTHER_INDEX.test(name)) {
      if (name.startsWith("/")) {
        const rest = longNames.subarray(Number(name.slice(1)));
        name = new TextDecoder().decode(rest.subarray(0, rest.indexOf(0x0a)));
      }
      library.objects.push({ name: basename(name), bytes: bytes.subarray(start, end) });
    }
    at = end + end % 2;
  }
  return library;
}

/** What the index of a GNU `ar` archive says. */
export interface StaticLibrary {
  /** The names of its object files. */
  members: string[];
  /** The symbols that they define. */
  symbols: Set<string>;
}

const MAGIC_BYTES = 8;
const HEADER_BYTES = 60;

/** Reads the names in a static library. */
export function readStaticLibrary(path: string): StaticLibrary {
  const bytes = Deno.readFileSync(path);
  const text = (start: number, end: number): string =>
    new TextDecoder().decode(bytes.subarray(start, end));
  const library: StaticLibrary = { members: [], symbols: new Set() };
  // A linker script, such as glibc's libm.a, may have an archive's name.
  if (text(0, MAGIC_BYTES) !== "!<arch>\n") return library;
  let longNames = "";
  for (let at = MAGIC_BYTES; at + HEADER_BYTES <= bytes.length;) {
    const name = text(at, at + 16).trimEnd();
    const start = at + HEADER_BYTES;
    const end = start + Number(text(at + 48, at + 58));
    if (name === "/") {
      const count = new DataView(bytes.buffer, bytes.byteOffset).getUint32(start);
      library.symbols = new Set(text(start + 4 + 4 * count, end).split("\0"));
    } else if (name === "//") longNames = text(start, end);
    else {
      const full = name.startsWith("/") ? longNames.slice(Number(name.slice(1))) : name;
      library.members.push(full.split("/")[0]!);
    }
    at = end + end % 2;
  }
  return library;
}

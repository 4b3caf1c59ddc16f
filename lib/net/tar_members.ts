import { createTarDecoder } from "modern-tar";
import type { Member } from "./archive_member.ts";

const BLOCK = 512;
const PIECE_BYTES = 256 * BLOCK;
const NO_ARCHIVE = "it is neither a zip nor a tar.gz archive";
/** How much may lie between the files: headers, long names and padding. */
const MAX_METADATA_BYTES = 32 * 2 ** 20;
const decoder = new TextDecoder();

/** The decoder would take a sparse file of the GNU format for a plain one, and lose its holes. */
function isSparseHeader(block: Uint8Array): boolean {
  return block[156] === 0x53 && decoder.decode(block.subarray(257, 265)) === "ustar  \0";
}

/** How many bytes, padding included, lie between a header and the next. */
function bodyBytesOf(header: Uint8Array): number {
  // Links, devices, folders and pipes have no body, whatever their size says.
  if (/[1-6]/.test(String.fromCharCode(header[156] ?? 0))) return 0;
  const field = header.subarray(124, 136);
  const size = field[0]! & 0x80
    ? field.subarray(1).reduce((high, byte) => high * 256 + byte, 0)
    : parseInt(decoder.decode(field), 8);
  return size > 0 ? Math.ceil(size / BLOCK) * BLOCK : 0;
}

/**
 * Re-chunks an archive into whole blocks. Fails at a sparse file, or after more than `limit()`
 * bytes.
 */
async function* inspect(
  chunks: AsyncIterable<Uint8Array>,
  limit: () => number,
): AsyncGenerator<Uint8Array> {
  const piece = new Uint8Array(PIECE_BYTES);
  // `nextHeader` is an offset from the start of `piece`.
  let [filled, length, nextHeader] = [0, 0, 0];
  function take(): Uint8Array {
    if ((length += filled) > limit()) throw new Error("its headers are too long");
    while (nextHeader < filled) {
      const header = piece.subarray(nextHeader, filled);
      if (isSparseHeader(header)) throw new Error("a member is not a plain file");
      nextHeader += BLOCK + bodyBytesOf(header);
    }
    nextHeader -= filled;
    const taken = piece.slice(0, filled);
    filled = 0;
    return taken;
  }
  for await (let chunk of chunks) {
    while (chunk.length > 0) {
      const part = chunk.subarray(0, PIECE_BYTES - filled);
      piece.set(part, filled);
      [filled, chunk] = [filled + part.length, chunk.subarray(part.length)];
      if (filled === PIECE_BYTES) yield take();
    }
  }
  if (length + filled < BLOCK) throw new Error(NO_ARCHIVE);
  yield take();
  // Some writers leave out the two empty blocks that end an archive.
  yield new Uint8Array(2 * BLOCK);
}

/** The members of a tar file in the ustar, GNU or pax format. */
export async function* tarMembers(path: string, gzipped: boolean): AsyncGenerator<Member> {
  const { readable } = await Deno.open(path);
  const bytes = gzipped ? readable.pipeThrough(new DecompressionStream("gzip")) : readable;
  let announced = 0;
  const entries = ReadableStream.from(inspect(bytes, () => announced + MAX_METADATA_BYTES))
    .pipeThrough(createTarDecoder({ strict: true }));
  try {
    for await (const { header, body } of entries) {
      const { name, type, size, mode = 0, linkname: target = "", pax = {} } = header;
      announced += size + 4 * BLOCK;
      if (type === "directory") yield { kind: "folder", name };
      else if (type === "symlink") yield { kind: "symlink", name, target };
      else if (type === "link") yield { kind: "hardlink", name, target };
      else if (type === "file" && !Object.keys(pax).some((key) => key.startsWith("GNU.sparse"))) {
        yield { kind: "file", name, executable: (mode & 0o100) !== 0, content: body };
      } else throw new Error(`${JSON.stringify(name)} is not a plain file, folder or link`);
    }
  } catch (cause) {
    if (announced > 0 || !/Invalid tar/.test(String(cause))) throw cause;
    throw new Error(NO_ARCHIVE, { cause });
  }
}

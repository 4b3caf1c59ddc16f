/** An entry of an archive, with its name as the archive gives it. */
export type Member =
  | { kind: "folder"; name: string }
  | { kind: "symlink"; name: string; target: string }
  | { kind: "hardlink"; name: string; target: string }
  /** Its content must be read to the end before the next member is asked for. */
  | { kind: "file"; name: string; executable: boolean; content: AsyncIterable<Uint8Array> };

const CHUNK_BYTES = 1 << 16;

/** Reads exactly `length` bytes of an archive at `offset`. */
export function readAt(file: Deno.FsFile, offset: number, length: number): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(length);
  file.seekSync(offset, Deno.SeekMode.Start);
  for (let done = 0; done < length;) {
    const count = file.readSync(bytes.subarray(done));
    if (count === null) throw new Error("it is cut short");
    done += count;
  }
  return bytes;
}

/** Reads a range of an archive piece by piece, inflating it if a `format` is given. */
export function readRange(
  file: Deno.FsFile,
  range: { start: number; end: number; format?: "gzip" | "deflate-raw" },
): ReadableStream<Uint8Array> {
  const { start, end, format } = range;
  // A piece is inflated at once, to a thousand times its size at worst.
  function* pieces(): Generator<Uint8Array<ArrayBuffer>> {
    for (let at = start; at < end; at += CHUNK_BYTES) {
      yield readAt(file, at, Math.min(CHUNK_BYTES, end - at));
    }
  }
  const stream = ReadableStream.from(pieces());
  return format ? stream.pipeThrough(new DecompressionStream(format)) : stream;
}

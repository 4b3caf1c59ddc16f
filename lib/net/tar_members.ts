import { type Member, readRange } from "./archive_member.ts";

const BLOCK = 512;
const MAX_METADATA_BYTES = 16 * 2 ** 20;
const decoder = new TextDecoder();

/** Hands out a stream in pieces of the sizes asked for. */
class Cursor {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  #rest: Uint8Array = new Uint8Array();

  constructor(stream: ReadableStream<Uint8Array>) {
    this.#reader = stream.getReader();
  }

  async atEnd(): Promise<boolean> {
    while (this.#rest.length === 0) {
      const { value } = await this.#reader.read();
      if (!value) return true;
      this.#rest = value;
    }
    return false;
  }

  async *pieces(length: number): AsyncGenerator<Uint8Array> {
    while (length > 0) {
      if (await this.atEnd()) throw new Error("it is cut short");
      const piece = this.#rest.subarray(0, length);
      this.#rest = this.#rest.subarray(piece.length);
      length -= piece.length;
      yield piece;
    }
  }

  async take(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    let done = 0;
    for await (const piece of this.pieces(length)) {
      bytes.set(piece, done);
      done += piece.length;
    }
    return bytes;
  }

  /** Reads the padding at the end, so that gzip's checksum is reached. */
  async finish(): Promise<void> {
    for (let padding = 0; !(await this.atEnd()); this.#rest = new Uint8Array()) {
      if ((padding += this.#rest.length) > MAX_METADATA_BYTES) throw new Error("it has no end");
    }
  }

  async close(): Promise<void> {
    await this.#reader.cancel().catch(() => {});
  }
}

function text(bytes: Uint8Array, start = 0, length = bytes.length): string {
  const field = bytes.subarray(start, start + length);
  return decoder.decode(field.includes(0) ? field.subarray(0, field.indexOf(0)) : field);
}

function octal(header: Uint8Array, start: number, length: number): number {
  const digits = text(header, start, length).trim();
  return /^[0-7]*$/.test(digits) ? parseInt(`0${digits}`, 8) : NaN;
}

function isHeader(header: Uint8Array): boolean {
  const sum = header.reduce((total, byte, i) => total + (i >= 148 && i < 156 ? 32 : byte), 0);
  return sum === octal(header, 148, 8) && octal(header, 124, 12) >= 0;
}

/** Parses records of the form `<length> <key>=<value>\n`. */
function paxRecords(bytes: Uint8Array): Record<string, string> {
  const records: Record<string, string> = {};
  for (let at = 0; at < bytes.length;) {
    const length = parseInt(text(bytes, at, 20));
    const [, key, value] = /^\d+ ([^=]+)=(.*)\n$/s.exec(text(bytes, at, length)) ?? [];
    if (key === undefined && !(length > 0)) throw new Error("an extended header is damaged");
    if (key !== undefined) records[key] = value!;
    at += length;
  }
  return records;
}

/** The members of a tar file in the ustar, GNU or pax format. */
export async function* tarMembers(file: Deno.FsFile, gzipped: boolean): AsyncGenerator<Member> {
  const format = gzipped ? "gzip" : undefined;
  const cursor = new Cursor(readRange(file, { start: 0, end: file.statSync().size, format }));
  let extended: Record<string, string> = {};
  let metadata = 0;
  try {
    for (let first = true; first || !(await cursor.atEnd()); first = false) {
      const header = await cursor.take(BLOCK).catch((error) => {
        if (first && !gzipped) return Uint8Array.of(1);
        throw error;
      });
      if (header.every((byte) => byte === 0)) return await cursor.finish();
      if (!isHeader(header)) {
        throw new Error(first ? "it is neither a zip nor a tar.gz archive" : "a header is damaged");
      }
      const type = String.fromCharCode(header[156] || 0x30);
      let size = octal(header, 124, 12);
      if ("xgLK".includes(type)) {
        if ((metadata += size + 1) > MAX_METADATA_BYTES) {
          throw new Error("its headers are too long");
        }
        const body = await cursor.take(size);
        if (type === "x") Object.assign(extended, paxRecords(body));
        else if (type !== "g") extended[type === "L" ? "path" : "linkpath"] = text(body);
      } else {
        const prefix = text(header, 257, 6) === "ustar" ? text(header, 345, 155) : "";
        const name = extended.path ?? (prefix && `${prefix}/`) + text(header, 0, 100);
        const target = extended.linkpath ?? text(header, 157, 100);
        const sparse = Object.keys(extended).some((key) => key.startsWith("GNU.sparse"));
        if (/^\d+$/.test(extended.size ?? "")) size = Number(extended.size);
        extended = {};
        if (type === "5" || type === "1" || type === "2" || (name.endsWith("/") && size === 0)) {
          size = 0;
          if (type !== "1" && type !== "2") yield { kind: "folder", name };
          else yield { kind: type === "1" ? "hardlink" : "symlink", name, target };
        } else if ((type === "0" || type === "7") && !sparse) {
          const executable = (octal(header, 100, 8) & 0o100) !== 0;
          yield { kind: "file", name, executable, content: cursor.pieces(size) };
        } else {
          throw new Error(`${JSON.stringify(name)} is not a plain file, folder or link`);
        }
      }
      await cursor.take((BLOCK - size % BLOCK) % BLOCK);
    }
  } finally {
    await cursor.close();
  }
}

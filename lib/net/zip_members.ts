// Modes and links are recorded only in a zip's central directory, which streaming readers skip.

import { crc32 } from "node:zlib";
import { type Member, readAt, readRange } from "./archive_member.ts";

const END = 0x06054b50;
const END64_LOCATOR = 0x07064b50;
const CENTRAL = 0x02014b50;
const LOCAL = 0x04034b50;
const SEE_ZIP64 = 0xffffffff;
const MAX_LINK_BYTES = 4096;
const decoder = new TextDecoder();

interface Entry {
  name: string;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
}

function viewAt(file: Deno.FsFile, offset: number, length: number): DataView<ArrayBuffer> {
  return new DataView(readAt(file, offset, length).buffer);
}

function findDirectory(file: Deno.FsFile): { offset: number; count: number } {
  const { size } = file.statSync();
  const length = Math.min(size, 20 + 22 + 0xffff);
  const tail = viewAt(file, size - length, length);
  for (let at = length - 22; at >= 0; at--) {
    if (tail.getUint32(at, true) !== END) continue;
    if (at < 20 || tail.getUint32(at - 20, true) !== END64_LOCATOR) {
      return { offset: tail.getUint32(at + 16, true), count: tail.getUint16(at + 10, true) };
    }
    const end = viewAt(file, Number(tail.getBigUint64(at - 12, true)), 56);
    return {
      offset: Number(end.getBigUint64(48, true)),
      count: Number(end.getBigUint64(32, true)),
    };
  }
  throw new Error("it is cut short");
}

/** Replaces the fields that did not fit in 32 bits by those of the Zip64 record in `extra`. */
function widen(entry: Entry, extra: DataView): void {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== 1) continue;
    (["size", "packedSize", "offset"] as const).filter((field) => entry[field] === SEE_ZIP64)
      .forEach((field, i) => entry[field] = Number(extra.getBigUint64(at + 4 + 8 * i, true)));
  }
}

async function* contentOf(file: Deno.FsFile, entry: Entry): AsyncGenerator<Uint8Array> {
  const damaged = new Error(`${JSON.stringify(entry.name)} is damaged`);
  const local = viewAt(file, entry.offset, 30);
  if (local.getUint32(0, true) !== LOCAL) throw damaged;
  const start = entry.offset + 30 + local.getUint16(26, true) + local.getUint16(28, true);
  const format = entry.method === 8 && entry.packedSize > 0 ? "deflate-raw" : undefined;
  let [size, crc] = [0, 0];
  for await (const chunk of readRange(file, { start, end: start + entry.packedSize, format })) {
    if ((size += chunk.length) > entry.size) throw damaged;
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (size !== entry.size || crc >>> 0 !== entry.crc) throw damaged;
}

/** The members of a zip file. */
export async function* zipMembers(file: Deno.FsFile): AsyncGenerator<Member> {
  let { offset, count } = findDirectory(file);
  for (; count > 0; count--) {
    const header = viewAt(file, offset, 46);
    if (header.getUint32(0, true) !== CENTRAL) throw new Error("its directory is damaged");
    const [nameLength, extraLength] = [header.getUint16(28, true), header.getUint16(30, true)];
    const name = decoder.decode(readAt(file, offset + 46, nameLength));
    const entry: Entry = {
      name,
      method: header.getUint16(10, true),
      crc: header.getUint32(16, true),
      packedSize: header.getUint32(20, true),
      size: header.getUint32(24, true),
      offset: header.getUint32(42, true),
    };
    widen(entry, viewAt(file, offset + 46 + nameLength, extraLength));
    offset += 46 + nameLength + extraLength + header.getUint16(32, true);
    if (header.getUint16(8, true) & 1) throw new Error(`${JSON.stringify(name)} is encrypted`);
    if (entry.method !== 0 && entry.method !== 8) {
      throw new Error(`${JSON.stringify(name)} is neither stored nor deflated`);
    }
    const mode = header.getUint16(40, true);
    if (/[\\/]$/.test(name)) {
      yield { kind: "folder", name };
    } else if ((mode & 0o170000) === 0o120000) {
      if (entry.size > MAX_LINK_BYTES) throw new Error(`${JSON.stringify(name)} is damaged`);
      const bytes = (await Array.fromAsync(contentOf(file, entry))).flatMap((chunk) => [...chunk]);
      yield { kind: "symlink", name, target: decoder.decode(Uint8Array.from(bytes)) };
    } else {
      const executable = (mode & 0o100) !== 0;
      yield { kind: "file", name, executable, content: contentOf(file, entry) };
    }
  }
}

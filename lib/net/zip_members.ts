import { crc32 } from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import type { Member } from "./archive_member.ts";

const MAX_LINK_BYTES = 4096;
const [FILE_TYPE, SYMLINK] = [0o170000, 0o120000];
const decoder = new TextDecoder();

function damaged({ fileNameRaw }: Entry): Error {
  return new Error(`${JSON.stringify(decoder.decode(fileNameRaw))} is damaged`);
}

/** Streams an entry and verifies its CRC, since yauzl checks only the size. */
async function* contentOf(zip: ZipFile, entry: Entry): AsyncGenerator<Uint8Array> {
  let crc = 0;
  for await (const chunk of await zip.openReadStreamPromise(entry)) {
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (crc >>> 0 !== entry.crc32) throw damaged(entry);
}

/** The members of a zip file. */
export async function* zipMembers(path: string): AsyncGenerator<Member> {
  // Names are taken as UTF-8 whatever the archive says, and `unpack` checks them.
  const zip = await yauzl.openPromise(path, { decodeStrings: false });
  for await (const entry of zip.eachEntry()) {
    const name = decoder.decode(entry.fileNameRaw), mode = entry.externalFileAttributes >>> 16;
    if (entry.isEncrypted()) throw new Error(`${JSON.stringify(name)} is encrypted`);
    if (/[\\/]$/.test(name)) {
      yield { kind: "folder", name };
    } else if ((mode & FILE_TYPE) === SYMLINK) {
      if (entry.uncompressedSize > MAX_LINK_BYTES) throw damaged(entry);
      const bytes = (await Array.fromAsync(contentOf(zip, entry))).flatMap((chunk) => [...chunk]);
      yield { kind: "symlink", name, target: decoder.decode(Uint8Array.from(bytes)) };
    } else {
      const executable = (mode & 0o100) !== 0;
      yield { kind: "file", name, executable, content: contentOf(zip, entry) };
    }
  }
}

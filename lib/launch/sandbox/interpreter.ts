import { statIfExists } from "../../base/files.ts";

const ELF_64_LITTLE_ENDIAN = "\x7fELF\x02\x01";
const PT_INTERP = 3;
const LONGEST_PATH = 4096;

function readAt(file: Deno.FsFile, offset: number | bigint, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  file.seekSync(offset, Deno.SeekMode.Start);
  file.readSync(bytes);
  return bytes;
}

function loaderOf(file: Deno.FsFile, header: DataView): string | undefined {
  const [size, count] = [header.getUint16(0x36, true), header.getUint16(0x38, true)];
  if (size !== 56) return;
  const table = new DataView(readAt(file, header.getUint32(0x20, true), size * count).buffer);
  for (let at = 0; at < table.byteLength; at += size) {
    if (table.getUint32(at, true) !== PT_INTERP) continue;
    const path = readAt(file, table.getUint32(at + 8, true), LONGEST_PATH);
    return /^\/[^\0]+/.exec(new TextDecoder().decode(path))?.[0];
  }
}

/**
 * The file that the system executes to start a program: the one on its `#!` line, or its ELF
 * loader. The programs of a compiler that dk has unpacked may have a loader of their own.
 */
export function interpreterOf(path: string): string | undefined {
  if (!statIfExists(path)?.isFile) return;
  using file = Deno.openSync(path);
  const start = readAt(file, 0, LONGEST_PATH), text = new TextDecoder().decode(start);
  if (text.startsWith(ELF_64_LITTLE_ENDIAN)) return loaderOf(file, new DataView(start.buffer));
  return /^#! *(\/[^\s\0]+)/.exec(text)?.[1];
}

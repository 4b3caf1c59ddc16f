import { DkError } from "./errors.ts";

/** The character that replaces invalid bytes in decoded text. */
export const UNDECODABLE = "\ufffd";

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (!bytes.includes(0)) return "utf-8";
  // UTF-8 text has no zero bytes. In UTF-16 they are the upper halves of the ASCII characters.
  const balance = bytes.reduce((sum, byte, at) => byte ? sum : sum + (at % 2 ? 1 : -1), 0);
  return balance > 0 ? "utf-16le" : "utf-16be";
}

/**
 * Decodes a text file that a person saved as UTF-8 or UTF-16, in either byte order, with or without
 * a byte order mark. Bytes of another encoding become {@linkcode UNDECODABLE}.
 *
 * @throws {DkError} Naming `path`, if the bytes are UTF-32 or no text at all.
 */
export function decodeText(bytes: Uint8Array, path: string): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (!text.includes("\0")) return text;
  throw new DkError("The file is neither UTF-8 nor UTF-16 text", {
    location: path,
    hint: "Save it as UTF-8",
  });
}

/** The `path:line:column` of an offset in a text. */
export function locationIn(path: string, text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return `${path}:${lines.length}:${lines.at(-1)!.length + 1}`;
}

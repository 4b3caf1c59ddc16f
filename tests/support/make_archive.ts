// Archives of any shape, including those that no honest tool would write.

import { zipSync } from "fflate";
import { gzipSync } from "node:zlib";

export type Item =
  | string
  | Uint8Array
  | { link: string }
  | { hardlink: string }
  | { program: string }
  | { device: true };

type Items = Record<string, Item> | [string, Item][];

const encode = (text: string) => new TextEncoder().encode(text);

function partsOf(item: Item) {
  if (typeof item === "string") return { type: "0", body: encode(item) };
  if (item instanceof Uint8Array) return { type: "0", body: item };
  if ("program" in item) return { type: "0", body: encode(item.program), mode: 0o755 };
  if ("device" in item) return { type: "3" };
  return "link" in item ? { type: "2", target: item.link } : { type: "1", target: item.hardlink };
}

export function tarGz(items: Items) {
  const blocks = [];
  for (const [name, item] of Array.isArray(items) ? items : Object.entries(items)) {
    const { type, body = new Uint8Array(), target = "", mode = 0o644 } = partsOf(item);
    const header = new Uint8Array(512);
    const fields = { 0: name, 100: mode.toString(8), 124: body.length.toString(8), 156: type };
    const all = { ...fields, 148: " ".repeat(8), 157: target, 257: "ustar\x0000" };
    for (const [offset, text] of Object.entries(all)) header.set(encode(text), Number(offset));
    header.set(encode(`${header.reduce((a, b) => a + b).toString(8).padStart(6, "0")}\0`), 148);
    blocks.push(header, body, new Uint8Array((512 - body.length % 512) % 512));
  }
  return new Uint8Array(gzipSync(Buffer.concat([...blocks, new Uint8Array(1024)])));
}

export function zip(items: Items) {
  const entries = (Array.isArray(items) ? items : Object.entries(items)).map(([name, item]) => {
    const { body, target, mode = 0o644 } = partsOf(item);
    const attrs = ((target ? 0o120777 : 0o100000 | mode) << 16) >>> 0;
    return [name, [body ?? encode(target!), { os: 3, attrs, mtime: 1e12 }]];
  });
  return zipSync(Object.fromEntries(entries));
}

import { type Area, areaOf } from "../../base/data_home.ts";
import { isAbsent, listIfExists, statIfExists } from "../../base/files.ts";
import { valueName } from "../../engine/value_store.ts";

/** A file or folder of the data home that is kept or dropped as a whole. */
export interface Item {
  area: Area;
  name: string;
  path: string;
  bytes: number;
  /** When it was last used, as far as is known, in milliseconds since 1970. */
  used: number;
}

/** What the name of a folder starts with while gc removes it. */
export const DOOMED = ".gc-";

const HAS_HASH = /[0-9a-f]{16}/;

/**
 * The areas whose contents dk can rebuild or download again, each with a pattern for the names that
 * dk creates there. Anything with another name is not dk's, and is left alone.
 */
const COLLECTED: Partial<Record<Area, RegExp>> = {
  launch: HAS_HASH,
  memos: HAS_HASH,
  adhoc: HAS_HASH,
  exports: HAS_HASH,
  dune: HAS_HASH,
  values: HAS_HASH,
  traces: HAS_HASH,
  assets: HAS_HASH,
  libraries: HAS_HASH,
  targets: HAS_HASH,
  toolchains: /^(ocaml|packages|rewriter|tool|env|apt|conda|opam)-/,
};

/** The size of all under `path`, and the last time that a file there was read or written. */
export function measure(path: string): Pick<Item, "bytes" | "used"> {
  try {
    const { isDirectory, isFile, size, atime, mtime } = Deno.lstatSync(path);
    if (!isDirectory) {
      return { bytes: size, used: isFile ? Math.max(Number(atime), Number(mtime)) : 0 };
    }
    const parts = listIfExists(path).map(({ name }) => measure(`${path}/${name}`));
    return {
      bytes: parts.reduce((sum, { bytes }) => sum + bytes, 0),
      used: parts.reduce((last, { used }) => Math.max(last, used), Number(mtime)),
    };
  } catch (error) {
    if (isAbsent(error) || error instanceof Deno.errors.PermissionDenied) {
      return { bytes: 0, used: 0 };
    }
    throw error;
  }
}

/** Every item that gc may drop, by `<area>/<name>`. */
export function takeInventory(dataHome: string): Map<string, Item> {
  const items = new Map<string, Item>();
  for (const [area, ours] of Object.entries(COLLECTED) as [Area, RegExp][]) {
    for (const { name, isSymlink } of listIfExists(areaOf(dataHome, area))) {
      const doomed = name.startsWith(DOOMED);
      if (isSymlink || !(doomed || ours.test(name))) continue;
      const path = `${areaOf(dataHome, area)}/${name}`;
      const { bytes, used } = measure(path);
      items.set(`${area}/${name}`, { area, name, path, bytes, used: doomed ? 0 : used });
    }
  }
  return items;
}

/** The `<area>/<name>` of the value with this hash. */
export function valueKey(hash: string): string {
  return `values/${valueName(hash)}`;
}

/** Calls `read` on an item's file, and restores its access time so that it does not look used. */
export function withoutUse<T>({ path }: Item, read: (path: string) => T): T {
  const { atime, mtime } = statIfExists(path) ?? {};
  const result = read(path);
  if (atime && mtime) Deno.utimeSync(path, atime, mtime);
  return result;
}

/** The bytes of an item's file, or none if it is gone or a folder. Keeps its access time. */
export function peek(item: Item): Uint8Array {
  try {
    return withoutUse(item, Deno.readFileSync);
  } catch (error) {
    if (isAbsent(error) || error instanceof Deno.errors.IsADirectory) return new Uint8Array();
    throw error;
  }
}

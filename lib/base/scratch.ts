// Work in progress lives in the data home, so that publishing it is a rename. A scratch folder is
// locked through a file inside it for as long as its owner lives; one whose lock is free was left
// by a killed process, and the next run removes it.

import { areaOf } from "./data_home.ts";
import { listIfExists, removeIfExists, statIfExists, uniqueName } from "./files.ts";

const OWNER = ".owner";
const UNCLAIMED_MS = 60_000;

/** A private folder that is removed on disposal. */
export interface Scratch extends Disposable {
  /** The folder. Publish a file or folder inside it, not the folder itself. */
  readonly path: string;
}

function isAbandoned(path: string): boolean {
  const owner = statIfExists(`${path}/${OWNER}`);
  // The owner writes to its file once it has the lock. Until then, only the folder's age can tell.
  if (!owner?.size) return Date.now() - Number(statIfExists(path)?.mtime) > UNCLAIMED_MS;
  using file = Deno.openSync(`${path}/${OWNER}`, { write: true });
  return file.tryLockSync(true);
}

/** Removes the scratch folders of processes that have died. */
export function sweepScratch(dataHome: string): void {
  const area = areaOf(dataHome, "tmp");
  for (const { name } of listIfExists(area)) {
    try {
      if (isAbandoned(`${area}/${name}`)) removeIfExists(`${area}/${name}`);
    } catch {
      // Its owner or another sweeper is removing it, or an orphaned compiler still writes to it.
    }
  }
}

/** Makes a scratch folder in the data home. */
export function makeScratch(dataHome: string): Scratch {
  sweepScratch(dataHome);
  const path = `${areaOf(dataHome, "tmp")}/${uniqueName()}`;
  Deno.mkdirSync(path, { recursive: true });
  const owner = Deno.openSync(`${path}/${OWNER}`, { create: true, write: true });
  owner.lockSync(true);
  owner.writeSync(Uint8Array.of(10));
  return {
    path,
    [Symbol.dispose](): void {
      // Windows cannot remove an open file; elsewhere the lock keeps sweepers away to the end.
      if (Deno.build.os === "windows") owner.close();
      removeIfExists(path);
      if (Deno.build.os !== "windows") owner.close();
    },
  };
}

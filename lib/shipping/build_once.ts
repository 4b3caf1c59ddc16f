import { readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { listIfExists, makeParent, removeIfExists, statIfExists } from "../base/files.ts";
import { sha256, sha256File } from "../base/hash.ts";
import { lock } from "../base/lock.ts";
import { log } from "../base/log.ts";
import { codeIdentity } from "../base/own_code.ts";
import { makeScratch } from "../base/scratch.ts";

/**
 * The format of a receipt. It is part of every product's cache key, as is a hash of the code in
 * `shipping/`.
 */
const FORMAT = "dk-target-1";
const RECEIPT = "receipt";

let code: string | undefined;

/** Something that is built once for a data home, in a folder of its "targets" area. */
export interface Product {
  /** The start of the folder's name. */
  name: string;
  /** Everything that decides the content, free of paths. */
  inputs: unknown[];
  /** A message to log when the build starts. Omit it for a quick build. */
  notice?: string;
}

function sizesIn(folder: string, prefix = ""): [string, number][] {
  return listIfExists(`${folder}/${prefix}`).flatMap(({ name, isDirectory }) =>
    isDirectory
      ? sizesIn(folder, `${prefix}${name}/`)
      : [[prefix + name, Deno.lstatSync(`${folder}/${prefix}${name}`).size]]
  );
}

function isWhole(folder: string): boolean {
  return readCacheFile<[string, number][]>(`${folder}/${RECEIPT}`, FORMAT)
    ?.every(([name, size]) => statIfExists(`${folder}/${name}`)?.size === size) ?? false;
}

/**
 * The folder of a product. If it is missing or has lost a file, `build` fills the empty folder
 * `out`, and may use `work` for temporary files. Other processes that want the product wait.
 */
export async function buildOnce(
  dataHome: string,
  { name, inputs, notice }: Product,
  build: (out: string, work: string) => Promise<void>,
): Promise<string> {
  code ??= codeIdentity(["shipping"], sha256File);
  const id = `${name}-${sha256(JSON.stringify([FORMAT, code, inputs])).slice(0, 16)}`;
  const folder = `${areaOf(dataHome, "targets")}/${id}`;
  if (!isWhole(folder)) {
    using _held = await lock(`${areaOf(dataHome, "locks")}/target-${id}`, {
      waitingFor: `another dk to finish ${name}`,
    });
    if (!isWhole(folder)) {
      if (notice) log.info(notice);
      using scratch = makeScratch(dataHome);
      const [out, work] = [`${scratch.path}/out`, `${scratch.path}/work`];
      for (const path of [out, work]) Deno.mkdirSync(path);
      await build(out, work);
      writeCacheFile(`${out}/${RECEIPT}`, FORMAT, sizesIn(out));
      removeIfExists(folder);
      makeParent(folder);
      Deno.renameSync(out, folder);
    }
  }
  try {
    // "dk gc" takes this file's mtime as the time of last use.
    Deno.writeTextFileSync(`${folder}/used`, "\n");
  } catch {
    // A shared data home may be read-only, and then this user's gc does not collect it either.
  }
  return folder;
}

import { listIfExists } from "../../base/files.ts";
import { sha256, sha256File } from "../../base/hash.ts";

function linesOf(dir: string, prefix: string): string[] {
  return listIfExists(dir).flatMap(({ name, isDirectory, isSymlink }) => {
    const path = `${dir}/${name}`;
    if (isDirectory) return linesOf(path, `${prefix}${name}/`);
    const hash = isSymlink ? `-> ${Deno.readLinkSync(path)}` : sha256File(path);
    return [JSON.stringify([prefix + name, hash])];
  });
}

/** A SHA-256 of the names and contents of all files and links in a folder. */
export function treeHash(dir: string): string {
  return sha256(linesOf(dir, "").join("\n"));
}

import { toFileUrl } from "@std/path";
import { checksum } from "../../base/cache_file.ts";
import { isAbsent } from "../../base/files.ts";
import { basename, dirname, join } from "../../base/path.ts";
import { pathOfUrl } from "../../base/path_of_url.ts";

/** Follows the links in a path, as far as it exists. */
function realPathOf(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch (error) {
    if (!isAbsent(error)) throw error;
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

/** Translates between the editor's URIs and real paths. An open document keeps the editor's URI. */
export class Uris {
  readonly #nowhere: string;
  readonly #paths: Map<string, string> = new Map();
  readonly #uris: Map<string, string> = new Map();

  /** @param scratch A folder under which documents that are not files get made-up paths. */
  constructor(scratch: string) {
    this.#nowhere = join(scratch, "unsaved");
  }

  pathOf(uri: string): string {
    const known = this.#paths.get(uri);
    if (known) return known;
    if (uri.startsWith("file:")) return realPathOf(pathOfUrl(new URL(uri)));
    return join(this.#nowhere, `script_${checksum(uri)}.ml`);
  }

  /** Like {@linkcode pathOf}, and remembers the editor's spelling. */
  open(uri: string): string {
    this.#paths.delete(uri);
    const path = this.pathOf(uri);
    this.#paths.set(uri, path);
    this.#uris.set(path, uri);
    return path;
  }

  uriOf(path: string): string {
    return this.#uris.get(path) ?? toFileUrl(path).href;
  }
}

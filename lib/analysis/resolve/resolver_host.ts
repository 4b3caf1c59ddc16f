import type { Folder } from "./folder.ts";
import type { Names, NamesHost } from "./names.ts";

/** What resolving a source asks of the analysis in progress. */
export interface ResolverHost extends NamesHost {
  readonly names: Names;
  /** The folder `dir`, outside any library. Without a `dir` it is empty. */
  looseFolder(dir: string | undefined, label?: string): Folder;
  /** Notes a name that means nothing so far. */
  noteUnknown(name: string): void;
  /** Notes an error that counts only if installing or fetching cannot mend it. */
  refuseLater(error: () => Error): void;
}

import { basename } from "../../base/path.ts";

/** Something in a source that only some versions of OCaml accept. */
export interface VersionNeed {
  /** What messages call it: `List.is_empty`, or `an effect handler`. */
  what: string;
  /** The first version that has it. */
  since?: string;
  /** The first version that no longer does. */
  until?: string;
  /** The source that uses it, if the compiler named one that is on disk. */
  path?: string;
  line?: number;
  /** The tokens of that line. The need holds for as long as the source has a line like it. */
  code?: string;
}

/** The versions that meet a need, as a constraint. */
export function constraintOf({ since, until }: VersionNeed): string {
  return [since && `>= ${since}`, until && `< ${until}`].filter(Boolean).join(", ");
}

/** A need in words: `List.is_empty needs OCaml 5.1 or later`. */
export function describeNeed({ what, since, until }: VersionNeed): string {
  const versions = !until
    ? `${since} or later`
    : `${since ? `from ${since} and ` : ""}before ${until}`;
  return `${what} needs OCaml ${versions}`;
}

/** A need as a clause that can follow "because": `main.ml uses List.is_empty`. */
export function reasonOf({ what, path }: VersionNeed): string {
  return `${path ? basename(path) : "the code"} uses ${what}`;
}

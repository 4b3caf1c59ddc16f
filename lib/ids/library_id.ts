import { DkError } from "../base/errors.ts";

const LIBRARY_ID = /^([A-Z][a-z0-9]+)([A-Z][A-Za-z0-9]+)_([A-Z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*)$/;

/** The library of scripts that lie outside any library. */
export const LOOSE_LIBRARY = "ZzZz_Zz";

/** A module id as messages show it. For a loose file that is only the module's name. */
export function withoutLooseLibrary(id: string): string {
  return id.startsWith(`${LOOSE_LIBRARY}.`) ? id.slice(LOOSE_LIBRARY.length + 1) : id;
}

/** A library id and its parts: `AcmeShop_Std` is vendor `Acme`, qualifier `Shop`, unit `Std`. */
export interface LibraryId {
  /** The whole id. */
  readonly name: string;
  /** From the first capital up to the second. */
  readonly vendor: string;
  /** From the second capital up to the first underscore. */
  readonly qualifier: string;
  /** All that follows the first underscore. */
  readonly unit: string;
}

/** Tells whether `text` is a library id. */
export function isLibraryId(text: string): boolean {
  return LIBRARY_ID.test(text);
}

/** The rule that `text` breaks as a library id, or `undefined` if it is one. */
export function libraryIdProblem(text: string): string | undefined {
  if (isLibraryId(text)) return;
  if (/\W/.test(text)) return "it may hold only ASCII letters, digits and underscores";
  if (text.includes("__")) return "it may not hold two underscores in a row";
  if (!/^[A-Z][a-z0-9]/.test(text)) {
    return "its vendor must be a capital followed by lower-case letters or digits";
  }
  if (!/^[A-Z][a-z0-9]+[A-Z][A-Za-z0-9]/.test(text)) {
    return "its vendor must be followed by a qualifier: a capital, then letters or digits";
  }
  if (!/^[^_]+_[A-Z]/.test(text)) {
    return "its qualifier must be followed by an underscore and a unit that starts with a capital";
  }
  return "it may not end with an underscore";
}

/**
 * Splits a library id into its parts.
 *
 * @throws {DkError} Naming the rule that `text` breaks.
 */
export function parseLibraryId(text: string): LibraryId {
  const [name, vendor, qualifier, unit] = LIBRARY_ID.exec(text) ?? [];
  if (name && vendor && qualifier && unit) return { name, vendor, qualifier, unit };
  throw new DkError(`Invalid library id "${text}": ${libraryIdProblem(text)}`, {
    hint: 'A library id is a vendor, a qualifier and a unit, as in "AcmeShop_Std"',
  });
}

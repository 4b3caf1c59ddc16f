import { DkError } from "../base/errors.ts";
import { isLibraryId, parseLibraryId } from "./library_id.ts";
import { isModuleName } from "./accented_name.ts";

/** What source code can name: a library, or a folder or standard module in it. */
export interface PackageId {
  /** Distinguishes a package id from a `ModuleId`. */
  readonly kind: "package";
  /** The library's id. */
  readonly library: string;
  /** The terms after the library; none for the library itself. */
  readonly namespace: readonly string[];
}

/** The rule that `term` breaks as part of a namespace, or `undefined` if it breaks none. */
export function termProblem(term: string): string | undefined {
  if (!isModuleName(term.slice(0, 1))) return "it must start with a capital letter";
  if (!isModuleName(term) || term.includes("'")) {
    return "it may hold only ASCII letters, accented ones, digits and underscores";
  }
  if (term.includes("__")) return "it may not hold two underscores in a row";
  if (isLibraryId(term)) return "it may not have the form of a library id";
}

/**
 * Parses a dotted name such as `AcmeShop_Std` or `AcmeShop_Std.Cart`.
 *
 * @throws {DkError} Naming the rule that `text` breaks.
 */
export function parsePackageId(text: string): PackageId {
  const [library = "", ...namespace] = text.split(".");
  parseLibraryId(library);
  for (const term of namespace) {
    const problem = termProblem(term);
    if (problem) throw new DkError(`Invalid module name "${term}" in "${text}": ${problem}`);
  }
  return { kind: "package", library, namespace };
}

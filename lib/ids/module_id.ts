import { DkError } from "../base/errors.ts";
import { type PackageId, parsePackageId } from "./package_id.ts";

/** The stem of the file that every script of a library opens. */
export const LIBRARY_OPEN = "open__";

/** The stem of the module that describes a library. Users cannot write one. */
export const LIBRARY_SIGNATURE = "lib__";

/** A module that can be a file: a standard module, or a special one that code cannot name. */
export interface ModuleId {
  /** `open` is `open__`, `signature` is `lib__`, and a `proxy` stands for a standard module. */
  readonly kind: "standard" | "open" | "signature" | "proxy";
  /** The library's id. */
  readonly library: string;
  /** All terms of the namespace but the last. */
  readonly namespaceFront: readonly string[];
  /** The last term of the namespace. */
  readonly namespaceTail: string;
}

/** Anything that has a place in a library. */
export type UnitId = PackageId | ModuleId;

/** The id of a library's `open__.ml`. */
function libraryOpenId(library: string): ModuleId {
  return { kind: "open", library, namespaceFront: [], namespaceTail: LIBRARY_OPEN };
}

/** The id of a library's `lib__` module. */
function librarySignatureId(library: string): ModuleId {
  return { kind: "signature", library, namespaceFront: [], namespaceTail: LIBRARY_SIGNATURE };
}

/** All terms after the library. */
export function namespaceOf(id: UnitId): readonly string[] {
  return id.kind === "package" ? id.namespace : [...id.namespaceFront, id.namespaceTail];
}

function joinTerms(id: UnitId, separator: string): string {
  const terms = id.kind === "signature" ? [`${id.library}'`] : namespaceOf(id);
  return [id.library, ...terms].join(separator);
}

/** The library and the namespace, joined by dots: `AcmeShop_Std.Cart.Sum`. */
export function fullName(id: UnitId): string {
  return joinTerms(id, ".");
}

/** The library and the namespace, joined by two underscores: `AcmeShop_Std__Cart__Sum`. */
export function doubleUnderscoreName(id: UnitId): string {
  return joinTerms(id, "__");
}

/** Orders ids by library, then term by term; a folder comes before what is in it. */
export function compareIds(a: UnitId, b: UnitId): number {
  const [left, right] = [joinTerms(a, "\0"), joinTerms(b, "\0")];
  return left < right ? -1 : left > right ? 1 : 0;
}

/** The module that a package id names. A library alone is no module, and gives `undefined`. */
function asModuleId(id: UnitId): ModuleId | undefined {
  if (id.kind !== "package") return id;
  const namespaceTail = id.namespace.at(-1);
  if (namespaceTail === undefined) return;
  const namespaceFront = id.namespace.slice(0, -1);
  return { kind: "standard", library: id.library, namespaceFront, namespaceTail };
}

/**
 * Parses a full name such as `AcmeShop_Std.Cart.Sum` or `AcmeShop_Std.open__`.
 *
 * @throws {DkError} Naming the rule that `text` breaks.
 */
export function parseModuleId(text: string): ModuleId {
  const [library = "", ...terms] = text.split(".");
  const rest = terms.join(".");
  if (rest === LIBRARY_OPEN) return libraryOpenId(parsePackageId(library).library);
  if (rest === LIBRARY_SIGNATURE) return librarySignatureId(parsePackageId(library).library);
  const id = asModuleId(parsePackageId(text));
  if (id) return id;
  throw new DkError(`Invalid module id "${text}": it names a library but no module in it`, {
    hint: `Add the module's name, as in "${text}.Main"`,
  });
}

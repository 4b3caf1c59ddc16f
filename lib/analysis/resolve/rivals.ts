// A module of the user's that is not a sibling, such as `lib/csv.ml` for `bin/main.ml`, may have
// the same name as a package's module. The members that the script uses decide which one it means.

import type { Token } from "../syntax/lexer.ts";
import { type Definitions, mentionsOf } from "./mentions.ts";

/** The two modules of one name. */
export interface Rivals {
  readonly name: string;
  readonly own: Definitions;
  /** What the other module defines, or `undefined` if its package is not installed. */
  other(): Promise<Definitions | undefined>;
}

/** Why a script means the package's module and not the user's, or nothing if it does not. */
export async function whyPackageWins(
  script: readonly Token[],
  { name, own, other }: Rivals,
): Promise<string | undefined> {
  const { members, isWhole } = mentionsOf(script, { name });
  const lacking = [...members].filter((member) => !own.names.has(member));
  if (lacking.length === 0 && members.size > 0 && !isWhole) return;
  const theirs = await other();
  const packageHas = (member: string): boolean => !theirs || theirs.names.has(member);
  // A member that neither module has is a mistake, most likely about the user's own module.
  if (!lacking.every(packageHas)) return;
  if (lacking.length > 0) {
    const isDerived = own.isPartial && (lacking.length < members.size || !theirs);
    return isDerived ? undefined : `has no ${lacking[0]}`;
  }
  const words = new Set(script.map(({ text }) => text));
  const used = [...own.names].filter((member) => words.has(member));
  if (used.length === 0 && !own.isPartial) return "has nothing that the script uses";
  if (!theirs || !used.every(packageHas) || own.isPartial) return;
  const extra = [...theirs.names].find((member) => words.has(member) && !own.names.has(member));
  return extra && `has no ${extra}`;
}

/**
 * Tells whether the user's module wins over a standard one: it has every member that the script
 * uses, and the standard module lacks at least one.
 */
export async function beatsStdlib(
  script: readonly Token[],
  { name, own, other }: Rivals,
): Promise<boolean> {
  const members = [...mentionsOf(script, { name }).members];
  if (members.length === 0 || !members.every((member) => own.names.has(member))) return false;
  const standard = await other();
  return standard !== undefined && members.some((member) => !standard.names.has(member));
}

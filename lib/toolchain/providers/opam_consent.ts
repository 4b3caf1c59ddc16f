// A package from opam runs its own build scripts as the user. So dk builds one only if the user
// named it, if dk's table of well-known packages has it, or if the user says yes.

import { confirm } from "../../base/confirm.ts";
import { getEnv } from "../../base/env.ts";
import { nearestPackage } from "../findlib/debian_index.ts";
import { isInPackageTable } from "../findlib/package_table.ts";
import { isInRewriterTable } from "../findlib/rewriter_table.ts";
import type { ToolchainRequest } from "../request.ts";
import { Unavailable } from "./client.ts";
import type { PackageQuery } from "./provider.ts";

const VARIABLE = "DKCODER_ALLOW_OPAM";

/** What the user has answered since dk started, by question. */
const answers = new Map<string, boolean>();

/**
 * Asks for consent, unless the environment gives it. Throws {@linkcode Unavailable} if it is
 * refused.
 */
function requireYes(what: string, { why, cure }: { why: string; cure?: string }): void {
  if (getEnv(VARIABLE) === "1") return;
  const question = `Build ${what} with opam, which runs the packages' own scripts?`;
  if (!answers.has(question)) answers.set(question, confirm(question));
  if (answers.get(question)) return;
  const error = new Unavailable(`opam was not asked for ${what}, as ${why}`);
  error.advice = `${cure ? `${cure}, or set` : "Set"} ${VARIABLE}=1 to let opam build ${what}`;
  throw error;
}

/** Throws {@linkcode Unavailable} unless opam may build a compiler. */
export function consentToCompiler(request: ToolchainRequest): void {
  if (!request.asksBeforeOpam) return;
  requireYes("OCaml", { why: "this command builds nothing without a yes" });
}

/**
 * Throws {@linkcode Unavailable} unless opam may build some packages. Without `hasOpam`, a name
 * that looks misspelt needs a yes too, so that a typo does not install opam.
 */
export function consentToPackages(
  wanted: readonly PackageQuery[],
  { request, hasOpam }: { request: ToolchainRequest; hasOpam: boolean },
): void {
  const listed = (some: readonly PackageQuery[]): string => some.map(({ name }) => name).join(", ");
  if (request.asksBeforeOpam) {
    const why = "this command builds nothing without a yes";
    return requireYes(listed(wanted), { why, cure: "Run the script once without it" });
  }
  const unknown = wanted.filter(({ name }) => !isInPackageTable(name) && !isInRewriterTable(name));
  const unvouched = unknown.filter(({ vouched }) => !vouched);
  if (unvouched.length > 0) {
    requireYes(listed(unvouched), {
      why: "none of your own files names it",
      cure: 'Name it under "packages" in dkproject.jsonc',
    });
  }
  const doubtful = hasOpam ? [] : unknown.filter(({ name }) => nearestPackage(name));
  if (doubtful.length > 0) requireYes(listed(doubtful), { why: "the name looks misspelt" });
}

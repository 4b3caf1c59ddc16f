// Checks that can run only after every source of a pass has been resolved.

import { DkError } from "../../base/errors.ts";
import { missingVariant } from "./hints.ts";
import type { Universe } from "./universe.ts";

/** The modules of compiler-libs whose names a user might well choose for a module of their own. */
const GENERIC_NAMES: ReadonlySet<string> = new Set(
  `Annot Arch Closure Coloring Compile Compression Config Debug Dll Emit Env Errors Ident Instruct
   Interval Lambda Lexer Linear Liveness Location Mach Main Matching Meta Misc Numbers Opcodes
   Parameter Parse Parser Path Primitive Proc Profile Projection Reg Reload Scheduling Selection
   Shape Spill Split Subst Switch Symbol Tag Trace Types Variable Warnings`.split(/\s+/),
);

/**
 * Finds the grammars whose users need Menhir-only features, and asks for another pass if any is
 * new.
 */
async function findMenhirUses(universe: Universe): Promise<void> {
  const { grammars } = universe.findings;
  for (const user of universe.drafts) {
    for (const used of user.uses.keys()) {
      if (!used.isGrammar) continue;
      const { file, texts } = used.implementation!, known = grammars.get(file!.path!);
      const needs = (await import("./menhir_uses.ts")).needsOfGrammar(user, used);
      const isNews = needs.incremental ? !known?.incremental : !known && !texts[0]?.menhir;
      if (!needs.menhir || !isNews) continue;
      grammars.set(file!.path!, needs);
      universe.repeat();
    }
  }
}

/**
 * Reports each user of a module whose interface declares values, but whose implementations are all
 * variants for other platforms.
 */
async function findMissingVariants(universe: Universe): Promise<void> {
  for (const module of universe.reached) {
    const { folder, simpleName, implementation, interface: signature } = module;
    const hint = !implementation && folder && missingVariant(simpleName, [folder]);
    if (!hint) continue;
    const { tokensOf } = await import("./mentions.ts");
    const tokens = signature!.texts.flatMap((text) => tokensOf(text.bytes()));
    if (!tokens.some(({ kind }) => kind === "val")) continue;
    for (const user of universe.drafts) {
      if (user.signature || !user.uses.has(module)) continue;
      const location = user.placeAt(user.uses.get(module)!);
      user.lacksVariant = true;
      const message = `The module ${simpleName} has only an interface`;
      universe.refuseLater(() => new DkError(message, { location, hint }), user);
    }
  }
}

/** Warns of names that resolved to compiler-libs but more likely mean a missing file. */
function findGenericNames(universe: Universe): void {
  const { names: { fromCompiler }, packages } = universe;
  const isMeant = packages.isNamed("compiler-libs") ||
    [...fromCompiler.keys()].some((name) => !GENERIC_NAMES.has(name));
  for (const [name, { draft, line }] of isMeant ? [] : fromCompiler) {
    if (draft.module.origin !== "you") continue;
    universe.warn({
      place: draft.placeAt(line),
      message: `${name} means the compiler's own module, from the package compiler-libs. ` +
        `If you meant a file of yours, it is missing; if not, add #require "compiler-libs.common"`,
    });
  }
}

/** Adds to a pass the errors, warnings and findings that depend on all its sources. */
export async function runLateChecks(universe: Universe): Promise<void> {
  await findMenhirUses(universe);
  await findMissingVariants(universe);
  findGenericNames(universe);
}

// Turns a resolved draft into the data from which its header and footer are rendered.

import { isLibraryId } from "../../ids/library_id.ts";
import type { Epilogue, Scope } from "../analysis.ts";
import type { Binding, Bindings } from "../bindings.ts";
import { CONSTANTS, HOOKS } from "../syntax/outline.ts";
import type { Draft, DraftBinding, DraftBindings } from "./draft.ts";

/** The path that a binding stands for, unless it needs a structure of its own. */
function pathOf(binding: DraftBinding): string[] | undefined {
  if (binding.kind === "alias") {
    return binding.module ? [binding.module.name, ...binding.rest] : binding.rest;
  }
  if (binding.kind === "folder" && binding.isWhole) {
    return [binding.unit.name];
  }
}

function settle(binding: DraftBinding): Binding {
  const path = pathOf(binding);
  if (binding.kind === "alias") return { kind: "alias", space: binding.space, path: path! };
  if (path) return { kind: "alias", space: "module", path };
  const members = settleBindings(binding.members);
  return {
    kind: "structure",
    members,
    ...binding.kind === "structure" && { includes: binding.includes },
  };
}

/**
 * Bindings with the final names of their units. Libraries come first, because they may refer to a
 * package whose name a sibling has too.
 */
export function settleBindings(bindings: DraftBindings): Bindings {
  const key = (name: string): string => (isLibraryId(name) ? "0" : "1") + name;
  const sorted = [...bindings].sort(([a], [b]) => key(a) < key(b) ? -1 : 1);
  return new Map(sorted.map(([name, binding]) => [name, settle(binding)]));
}

/**
 * The bindings that must go in a separate unit, for one of three reasons. A signature cannot hold a
 * structure. The compiler crashes on an exported alias that leads through `open struct` to a unit
 * that is not built, which the aliases in `open__.ml` may do. And it refuses a module type with an
 * alias that leads through `open struct`, as an "illegal permutation of runtime components".
 */
export function scopeUnitBindings({ bindings, signature, isShared, texts }: Draft): DraftBindings {
  const hasAliasInType = texts.some(({ outline }) => outline.hasAliasInType);
  const isNeeded = ([name, binding]: [string, DraftBinding]): boolean =>
    signature
      ? !pathOf(binding)
      : isShared || (hasAliasInType && pathOf(binding)?.join(".") !== name);
  return new Map([...bindings].filter(isNeeded));
}

/** The scope of a source, whose {@linkcode scopeUnitBindings} are in `unit`. */
export function scopeOf(draft: Draft, bindings: Bindings, unit: string | undefined): Scope {
  const { module: { folder, library }, names, signature } = draft;
  const elsewhere = scopeUnitBindings(draft);
  const isLocal = ([name, binding]: [string, Binding]): boolean =>
    !elsewhere.has(name) && (binding.kind !== "alias" || binding.path.join(".") !== name);
  const inLibrary = folder && !folder.library.loose ? `${library}/${folder.route}` : "";
  return {
    unit,
    local: new Map([...bindings].filter(isLocal)),
    values: signature ? [] : [...CONSTANTS, ...HOOKS].filter((name) => names.has(name)).sort(),
    opens: [...draft.opens ? [draft.opens.name] : [], ...draft.opensByFlag],
    file: inLibrary + draft.file!.label.replace(/.*\//, ""),
  };
}

/** What follows the body of an implementation. */
export function epilogueOf(draft: Draft): Epilogue {
  const { module, hooks, hiddenHooks, promisedHooks, body } = draft;
  const owed = new Set(module.interface ? promisedHooks : module.demanded);
  return {
    registers: hooks.filter((hook) => !hiddenHooks.includes(hook)),
    defaults: [...owed].sort().filter((hook) => !hooks.includes(hook)),
    line: body!.scanned.outline.lines,
  };
}

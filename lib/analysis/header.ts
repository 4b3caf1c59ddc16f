// The OCaml that dk puts around a source. Scope comes from this text and not from flags, so that
// many files can share one compiler process. It names only what the file mentions, so that a new,
// unrelated file changes no header; and it exports nothing, so that it cannot clash with the file.

import { ocamlString } from "../base/ocaml_string.ts";
import { isLibraryId } from "../ids/library_id.ts";
import { lineDirective } from "./body.ts";
import type { Binding, Bindings, Draft } from "./resolve/draft.ts";

/** The compiler's name for the unit that holds a program's settings and hooks. */
export const RUNTIME_UNIT = "DkRuntime_Std__State";

/** The path that a binding stands for, unless it needs a structure of its own. */
function pathOf(binding: Binding): string | undefined {
  if (binding.kind === "alias") {
    return (binding.module ? [binding.module.name, ...binding.rest] : binding.rest).join(".");
  }
  if (binding.kind === "folder" && binding.isWhole) return binding.folder.id.replaceAll(".", "__");
}

/** Libraries come first, because they may refer to a package whose name a sibling has too. */
function inOrder(bindings: Bindings): [string, Binding][] {
  const key = (name: string): string => (isLibraryId(name) ? "0" : "1") + name;
  return [...bindings].sort(([a], [b]) => key(a) < key(b) ? -1 : 1);
}

/** Structure items that define the bindings. */
export function renderBindings(bindings: Bindings): string {
  return inOrder(bindings).map(([name, binding]) => {
    if (binding.kind === "alias") {
      return `module ${binding.space === "type" ? "type " : ""}${name} = ${pathOf(binding)}\n`;
    }
    const base = binding.kind === "stdlib" ? "include Stdlib\n" : "";
    const module = pathOf(binding) ?? `struct\n${base}${renderBindings(binding.members)}end`;
    return `module ${name} = ${module}\n`;
  }).join("");
}

/**
 * The bindings that need a unit of their own. A signature cannot hold a structure; and the compiler
 * crashes on an exported alias that leads through `open struct` to a unit that is not built, as
 * those of `open__.ml` may.
 */
export function scopeBindings({ bindings, signature, isShared }: Draft): Bindings {
  const isNeeded = (binding: Binding): boolean => signature ? !pathOf(binding) : isShared;
  return new Map([...bindings].filter(([, binding]) => isNeeded(binding)));
}

function defaultOf(name: string, { module, file }: Draft): string | undefined {
  const { id, library, folder } = module;
  const inLibrary = folder && !folder.library.loose ? `${library}/${folder.route}` : "";
  const fileName = ocamlString(inLibrary + file!.label.replace(/.*\//, ""));
  if (name === "__MODULE_ID__") return `let ${name} = ${ocamlString(id)}\n`;
  if (name === "__LIBRARY__") return `let ${name} = ${ocamlString(library)}\n`;
  if (name === "__FILE__") return `let ${name} = ${fileName}\n`;
  if (name === "__init" || name === "__repl") return `let ${name} () = ()\n`;
  if (name !== "__module_info") return;
  return `let ${name} () = { ${RUNTIME_UNIT}.module_id = ${ocamlString(id)}; ` +
    `library = ${ocamlString(library)}; file = ${fileName} }\n`;
}

/** The header of a source, whose {@linkcode scopeBindings} are in the unit `scopeUnit`. */
export function headerOf(draft: Draft, scopeUnit?: string): string {
  const inScopeUnit = scopeBindings(draft);
  const needed = new Map(
    [...draft.bindings].filter(([name, bound]) => pathOf(bound) !== name && !inScopeUnit.has(name)),
  );
  const lines = scopeUnit ? [`open! ${scopeUnit}`] : [];
  if (draft.signature) {
    for (const [name, bound] of inOrder(needed)) lines.push(`module ${name} := ${pathOf(bound)}`);
  } else {
    const values = [...draft.names].sort().map((name) => defaultOf(name, draft) ?? "");
    const items = renderBindings(needed) + values.join("");
    if (items) lines.push(`open! struct\n${items}end`);
  }
  if (draft.opens) lines.push(`open! ${draft.opens.name}`);
  return `${lines.join("\n")};;${lineDirective(1, draft.file!.label)}`;
}

/** OCaml that tells the runtime of the `__init` or `__repl` in scope. */
export function registration(moduleId: string, hook: string): string {
  if (hook === "__module_info") return "";
  return ` let () = ${RUNTIME_UNIT}.register ${ocamlString(moduleId)} "${hook}" ${hook};; `;
}

/** The OCaml expression that calls a module's `__init`, if it has registered one. */
export function initCall(moduleId: string): string {
  return `${RUNTIME_UNIT}.call ${ocamlString(moduleId)} "__init"`;
}

/** The footer of an implementation. An error in it belongs to the user's last line. */
export function footerOf(draft: Draft): string {
  const { module, hooks, hiddenHooks, promisedHooks, body } = draft;
  const owed = new Set(module.interface ? promisedHooks : module.demanded);
  const items = [
    ...hooks.filter((hook) => !hiddenHooks.includes(hook)).map((h) => registration(module.id, h)),
    ...[...owed].sort().filter((hook) => !hooks.includes(hook)).map((h) => defaultOf(h, draft)),
  ].join("").replaceAll("\n", " ");
  return items && `${lineDirective(body!.scanned.outline.lines, body!.label)};;${items}\n`;
}

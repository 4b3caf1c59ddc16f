// The OCaml that dk puts around a source. Scope comes from this text and not from flags, so that
// many files can share one compiler process. It names only what the file mentions, so that a new,
// unrelated file changes no header; and it exports nothing, so that it cannot clash with the file.

import { ocamlString } from "../base/ocaml_string.ts";
import type { Source, Unit } from "../analysis/analysis.ts";
import { renderBindings } from "../analysis/bindings.ts";
import { lineDirective } from "../analysis/body.ts";
import { registration, RUNTIME_UNIT } from "../analysis/runtime_unit.ts";

type Owner = Pick<Unit, "id" | "library">;
type Framed = Pick<Source, "label" | "scope" | "epilogue">;

/** The definition of a value that dk gives every script. */
function defaultOf(name: string, { id, library }: Owner, file: string): string {
  if (name === "__MODULE_ID__") return `let ${name} = ${ocamlString(id)}\n`;
  if (name === "__LIBRARY__") return `let ${name} = ${ocamlString(library)}\n`;
  if (name === "__FILE__") return `let ${name} = ${ocamlString(file)}\n`;
  if (name !== "__module_info") return `let ${name} () = ()\n`;
  return `let ${name} () = { ${RUNTIME_UNIT}.module_id = ${ocamlString(id)}; ` +
    `library = ${ocamlString(library)}; file = ${ocamlString(file)} }\n`;
}

/** The text before the body of a source. It ends with a line directive. */
export function headerOf(unit: Owner, { scope, label }: Framed, isInterface: boolean): string {
  if (!scope) return "";
  const lines = scope.unit ? [`open! ${scope.unit}`] : [];
  if (isInterface) {
    for (const [name, binding] of scope.local) {
      if (binding.kind === "alias") lines.push(`module ${name} := ${binding.path.join(".")}`);
    }
  } else {
    const values = scope.values.map((name) => defaultOf(name, unit, scope.file));
    const items = renderBindings(scope.local) + values.join("");
    if (items) lines.push(`open! struct\n${items}end`);
  }
  for (const opened of scope.opens) lines.push(`open! ${opened}`);
  return `${lines.join("\n")};;${lineDirective(1, label)}`;
}

/** The text after the body of an implementation. */
export function footerOf(unit: Owner, { scope, epilogue, label }: Framed): string {
  if (!scope || !epilogue) return "";
  const items = [
    ...epilogue.registers.map((hook) => registration(unit.id, hook)),
    ...epilogue.defaults.map((hook) => defaultOf(hook, unit, scope.file)),
  ].join("").replaceAll("\n", " ");
  return items && `${lineDirective(epilogue.line, label)};;${items}\n`;
}

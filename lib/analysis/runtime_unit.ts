import { ocamlString } from "../base/ocaml_string.ts";

/** The compiler's name for the unit that holds a program's settings and hooks. */
export const RUNTIME_UNIT = "DkRuntime_Std__State";

/** OCaml code that registers the `__init` or `__repl` in scope with the runtime. */
export function registration(moduleId: string, hook: string): string {
  if (hook === "__module_info") return "";
  return ` let () = ${RUNTIME_UNIT}.register ${ocamlString(moduleId)} "${hook}" ${hook};; `;
}

// The modules that dk writes when a script names them. Compiled units are shared between checkouts
// and targets, so their text holds nothing that differs by machine or by run.

import { ocamlString } from "../../base/ocaml_string.ts";
import type { Witness } from "../../base/witness.ts";

/** What the text of an implicit module may depend on. */
export interface ImplicitContext {
  /** The id of the library that names the module. */
  library: string;
  /** That library's folder, if it is on disk. */
  libraryDir?: string;
  entryId: string;
  witness: Witness;
}

/** The names of the implicit modules. */
export const IMPLICIT_MODULES: ReadonlySet<string> = new Set([
  "Tr1Assets",
  "Tr1EntryName",
  "Tr1HostMachine",
  "Tr1Version",
]);

/** The id of the unit of `Tr1EntryName`. */
export const ENTRY_NAME_ID = "DkRuntime_Std.Tr1EntryName";

/** The OCaml of `Tr1EntryName`. */
export function entryNameText(entryId: string): string {
  const terms = entryId.split(".");
  return `let library = ${ocamlString(terms[0]!)}
let simple_name = ${ocamlString(terms.at(-1)!)}
let module_id = ${ocamlString(entryId)}
let module_name = module_id
`;
}

/**
 * The OCaml of one of {@linkcode IMPLICIT_MODULES}, and whether each library has its own. The text
 * sees the bundled libraries and the standard library, but nothing of the user's.
 *
 * @throws {DkError} If an asset cannot be read.
 */
export async function implicitModule(
  name: string,
  context: ImplicitContext,
): Promise<{ text: string; perLibrary: boolean }> {
  switch (name) {
    case "Tr1Assets": {
      const { assetsModule } = await import("./assets_module.ts");
      return { text: assetsModule(context), perLibrary: true };
    }
    case "Tr1EntryName":
      return { text: entryNameText(context.entryId), perLibrary: false };
    case "Tr1HostMachine":
      return { text: "include DkImplicit_Std.HostMachine\n", perLibrary: false };
    case "Tr1Version":
      return { text: "include DkImplicit_Std.Version\n", perLibrary: false };
    default:
      throw new Error(`${name} is not an implicit module`);
  }
}

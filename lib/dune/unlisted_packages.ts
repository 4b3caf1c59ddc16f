// A project may use a package that its dune files do not list, because an older version of a listed
// package depended on it. dk finds such a package from its module's name, as for any script.

import { readTextIfExists } from "../base/files.ts";
import { isModuleFile } from "../base/source_kinds.ts";
import { basename } from "../base/path.ts";
import { moduleNameOfFile, modulize } from "../ids/module_name.ts";
import { packageForModule } from "../toolchain/findlib/package_table.ts";
import { type Edit, prepend } from "./adapt.ts";
import { librariesOf } from "./libraries.ts";
import { locateIn } from "./locate.ts";
import type { Message } from "./messages.ts";
import { fieldOf, wordsOf } from "./sexp.ts";
import type { SourceTree, Stanza } from "./source_tree.ts";

const UNBOUND = /^Error: Unbound module "?([A-Z][\w']*)"?$/m;

/** A source that names a module which nothing in its stanza provides. */
export interface UnlistedUse {
  readonly file: string;
  readonly module: string;
}

/** The package to add to a stanza. */
export interface UnlistedPackage extends UnlistedUse {
  readonly name: string;
  readonly stanza: Stanza;
}

/** The modules in the compiler's "Unbound module" errors. */
export function unboundModules(errors: readonly Message[]): UnlistedUse[] {
  return errors.flatMap(({ file, text }) => {
    const module = UNBOUND.exec(text)?.[1];
    return file && module ? { file, module } : [];
  });
}

function isProjects(tree: SourceTree, module: string): boolean {
  const { files, folders } = tree.contents;
  return files.some((file) => isModuleFile(basename(file)) && moduleNameOfFile(file) === module) ||
    folders.some(({ stanzas }) =>
      stanzas.some(({ sexp }) => wordsOf(sexp, "name").map(modulize).includes(module))
    );
}

/**
 * The package for a use, unless the source no longer names the module, or the project has a module
 * of that name.
 */
export function packageFor(tree: SourceTree, use: UnlistedUse): UnlistedPackage | undefined {
  const { file, module } = use, name = packageForModule(module);
  if (!name || !tree.contents.files.includes(file) || isProjects(tree, module)) return;
  const stanza = locateIn(tree, tree.absolute(file))?.stanza;
  if (!stanza || librariesOf(stanza).some(({ atom }) => atom === name)) return;
  const words = readTextIfExists(tree.absolute(file))?.match(/[A-Z][\w']*/g);
  if (words?.includes(module)) return { ...use, name, stanza };
}

/**
 * Returns `others` plus the edits that add packages to their stanzas' `libraries`. The packages
 * follow any library that `others` add.
 */
export function listPackages(
  packages: readonly UnlistedPackage[],
  others: readonly Edit[],
): Edit[] {
  const edits = [...others];
  for (const [stanza, group] of Map.groupBy(packages, ({ stanza }) => stanza)) {
    const words = [...new Set(group.map(({ name }) => name))].join(" ");
    const edit = prepend(stanza, { field: "libraries", words });
    // A stanza may have only one `libraries` field, and another edit may already be adding it.
    const at = fieldOf(stanza.sexp, "libraries")
      ? -1
      : edits.findIndex(({ file, start, text }) =>
        file === edit.file && start === edit.start && text.includes("(libraries ")
      );
    if (at < 0) edits.unshift(edit);
    else edits[at] = { ...edits[at]!, text: edits[at]!.text.replace(")", `${words})`) };
  }
  return edits;
}

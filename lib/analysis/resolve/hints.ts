// What dk says about a name that it cannot find.

import { DkError, type Place } from "../../base/errors.ts";
import { nearest } from "../../base/nearest.ts";
import { basename, dirname, isInside, join, relative, toSlashes } from "../../base/path.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import { listModules } from "../../base/stamp.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { moduleNameOf } from "../../ids/accented_name.ts";
import { placeInLibrary } from "../../ids/place_in_library.ts";
import { KNOWN_MODULES } from "../../toolchain/findlib/package_table.ts";
import { isForbidden } from "../is_forbidden.ts";
import { qualifiersOf } from "../variants.ts";
import type { Folder } from "./folder.ts";
import { IMPLICIT_MODULES } from "./implicit_modules.ts";
import type { Pass } from "./pass.ts";

/** The folders in which a name was looked for. */
export interface Searched {
  /** The source's own folder first. */
  siblings: readonly Folder[];
  nearby?: readonly Folder[];
  /** Gives the packages of the distribution that have a module. */
  librariesWith?(name: string): string[];
}

const MOST_FOLDERS_SEARCHED = 300;

/** The nearest source of this module name at or below some folders. */
function findBelow(name: string, roots: readonly string[], pass: Pass): string | undefined {
  const queue = new Set(roots);
  for (const dir of queue) {
    let entries: string[] = [];
    try {
      if (pass.request.witness.mayRead(dir)) entries = listModules(dir);
    } catch (error) {
      if (!isForbidden(error)) throw error;
    }
    for (const entry of entries) {
      if (!entry.endsWith("/")) {
        const counts = entry.split(".").length === 2 || qualifiersOf(entry);
        if (counts && moduleNameOf(entry) === name) return join(dir, entry);
      } else if (queue.size < MOST_FOLDERS_SEARCHED && !/^(target|node_modules)\/$/.test(entry)) {
        queue.add(join(dir, entry.slice(0, -1)));
      }
    }
  }
}

/**
 * Looks for a file with this module name that is out of the source's scope, and returns a hint on
 * how to use it.
 */
function whereItLies(
  name: string,
  pass: Pass,
  { siblings, nearby = [] }: Searched,
): string | undefined {
  const own = siblings[0], { projectDir } = pass.request;
  if (!own?.path || own.library.origin !== "you") return;
  const root = own.library.dir!, inProject = isInside(projectDir, root);
  const path = findBelow(name, [root, ...pass.libraries.youDirs], pass) ??
    findBelow(name, inProject && root !== projectDir ? [projectDir] : [], pass) ??
    findBelow(
      name,
      /^(bin|tests?|src|lib|examples?)$/.test(basename(root)) ? [dirname(root)] : [],
      pass,
    );
  if (!path || [...siblings, ...nearby].some((folder) => folder.path === dirname(path))) return;
  const route = toSlashes(relative(own.path, path)), id = placeInLibrary(path)?.id;
  const lies = `"${route}" is not a sibling of this file`;
  if (id) return `${lies}. Write ${id}`;
  const around = [...siblings, ...nearby].find((folder) => isInside(folder.path!, path));
  const terms = around &&
    toSlashes(relative(around.path!, dirname(path))).split("/").map(moduleNameOf);
  const dotted = terms ? `Write ${[...terms, name].join(".")}, or add` : "Add";
  return `${lies}. ${dotted} this line to the script: #directory "${dirname(route)}";;`;
}

/** Says which variants a name has, when none of them is for the platform. */
export function missingVariant(name: string, folders: readonly Folder[]): string | undefined {
  const folder = folders.find((each) =>
    each.variantsOf(name) && !each.claim(name)?.folders.length &&
    !each.claim(name)?.files.some((file) => sourceKindOf(file)!.implementation)
  );
  if (!folder) return;
  const { variants } = folder.variantsOf(name)!, { system, ocaml } = folder.platform;
  const stem = variants[0]!.split(".", 1)[0];
  return `${name} has no variant for ${system} with OCaml ${ocaml}, only ${variants.join(", ")}\n` +
    `Add ${stem}.${system}.ml or ${stem}.default.ml`;
}

/**
 * Tells whether an unknown name more likely refers to a file of the user's (misspelt, misplaced or
 * lacking a variant) than to a package.
 */
export function isLikelyOwn(name: string, pass: Pass, searched: Searched): boolean {
  const folders = [...searched.siblings, ...searched.nearby ?? []];
  const meant = nearest(name, folders.flatMap((folder) => folder.names()));
  return Boolean(meant || missingVariant(name, folders) || whereItLies(name, pass, searched));
}

/** Says where a name was looked for, and what may have been meant. */
export function explainUnknown(name: string, pass: Pass, searched: Searched): string {
  const { libraries, packages } = pass, folders = [...searched.siblings, ...searched.nearby ?? []];
  const variant = missingVariant(name, folders);
  if (variant) return variant;
  const places = isLibraryId(name)
    ? [...libraries.youDirs.map((dir) => `"${dir}"`), "the Them libraries", "the bundled ones"]
    : [...folders.flatMap(({ path }) => path ? `"${path}"` : []), "the standard library"];
  const looked = `dk looked for ${name} in ${places.join(", ")} and the packages\n`;
  const found = isLibraryId(name) ? libraries.misnamed(name) : whereItLies(name, pass, searched);
  if (found) return looked + found;
  const meant = nearest(name, [
    ...folders.flatMap((folder) => folder.names()),
    ...libraries.ids(),
    ...IMPLICIT_MODULES,
    ...packages.toolchain.stdlibModules,
    ...KNOWN_MODULES,
  ]);
  const cure = isLibraryId(name)
    ? 'Add its folder to a You directory, or name it under "libraries" in dkproject.jsonc'
    : `Add ${name}.ml, or name its package with #require or under "packages" in dkproject.jsonc`;
  const library = searched.librariesWith?.(name).find((each) =>
    !packages.toolchain.packages.has(each)
  );
  const offer = library
    ? `\nThe package ${library} has a module ${name}: #require "${library}"`
    : "";
  return looked + (meant ? `Did you mean ${meant}?` : cure) + offer;
}

/** The error for a name that is not among the `members` of a folder. */
export function noSuchMember(
  folder: Folder,
  { name, members, location }: { name: string; members: readonly string[]; location?: Place },
): DkError {
  const meant = nearest(name, members), id = folder.shownId;
  const looked = folder.path ? `dk looked for ${name}.ml and ${name}/ in "${folder.path}"\n` : "";
  const listed = members.slice(0, 12).join(", ") + (members.length > 12 ? " and more" : "");
  return new DkError(`Cannot find the module ${id}.${name}`, {
    location,
    hint: missingVariant(name, [folder]) ??
      looked + (meant ? `Did you mean ${meant}?` : `${id} has ${listed || "nothing"}`),
  });
}

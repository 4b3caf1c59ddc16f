import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { nearest } from "../../base/nearest.ts";
import { basename, dirname } from "../../base/path.ts";
import { isLibraryId, LOOSE_LIBRARY } from "../../ids/library_id.ts";
import { namespaceOf, parseModuleId } from "../../ids/module_id.ts";
import { isUnitName, moduleNameOfFile } from "../../ids/module_name.ts";
import { termProblem } from "../../ids/package_id.ts";
import { placeInLibrary } from "../../ids/place_in_library.ts";
import { Draft, Module } from "./draft.ts";
import type { Folder } from "./folder.ts";
import type { Universe } from "./universe.ts";

/** Where an analysis starts. */
export type EntryPoint =
  /** A module by its full name. */
  | { kind: "id"; id: string }
  /** A file by its absolute path. */
  | { kind: "file"; path: string }
  /** A saved adhoc module, which has no siblings. */
  | { kind: "adhoc"; path: string }
  /** Every module of every You library. */
  | { kind: "project" };

async function byId(universe: Universe, text: string): Promise<Module> {
  const id = parseModuleId(text);
  const root = await universe.libraries.find(id.library);
  if (!root) {
    throw new DkError(`Cannot find the library ${id.library}, for ${text}`, {
      hint: universe.names.explainUnknown(id.library, []),
    });
  }
  let target: Module | Folder = root;
  for (const term of namespaceOf(id)) {
    if (target instanceof Module) {
      throw new DkError(`${text} is not a script: it would be inside the file of ${target.id}`, {
        hint: `Run ${target.id}`,
      });
    }
    const next = universe.modules.find(target, term);
    if (!next) throw await universe.names.noSuchMember(target, term);
    target = next;
  }
  if (target instanceof Module) return target;
  throw new DkError(`${text} is a folder, not a script`, {
    hint: `Name one of its modules, such as ${text}.${target.names()[0]}`,
  });
}

/** A script that no other can name, such as `my-script` or `01_intro.ml`. */
function unnamed(folder: Folder, file: { path: string; label: string }): Module {
  const stem = moduleNameOfFile(file.label).replace(/[^\w']/g, "_");
  const id = `${LOOSE_LIBRARY}.${isUnitName(stem) ? stem : `Script_${stem}`}`;
  const module = new Module(id, "you", folder);
  module.implementation = new Draft(module, file, false);
  return module;
}

function missingFile(universe: Universe, path: string): DkError {
  if (statIfExists(path)) {
    return new DkError(`"${path}" is not a regular file`, {
      hint: `To run the code in a pipe: dk -s ${path} Run`,
    });
  }
  const meant = nearest(basename(path), universe.request.witness.modules(dirname(path)));
  return new DkError(`Cannot find the script "${path}"`, {
    hint: meant ? `Did you mean ${meant}?` : "Name an OCaml file, or a module id",
  });
}

async function byFile(universe: Universe, given: string): Promise<Module> {
  universe.request.witness.file(given);
  if (!statIfExists(given)?.isFile) throw missingFile(universe, given);
  const path = Deno.realPathSync(given), name = basename(path);
  const place = name.split(".").length === 2 && !name.startsWith("open__.") && placeInLibrary(path);
  if (place) {
    universe.libraries.youDirs.unshift(place.youDir);
    return await byId(universe, place.id);
  }
  const stem = moduleNameOfFile(name);
  if (stem.startsWith("_") || stem.endsWith("__") || isLibraryId(stem)) {
    const problem = stem.startsWith("_") ? "it must start with a letter" : termProblem(stem);
    throw new DkError(`Invalid script name "${name}": ${problem}`, { hint: "Rename the file" });
  }
  const folder = universe.looseFolder(dirname(path));
  const listed = folder.claim(stem)?.files.includes(name) && universe.modules.find(folder, stem);
  if (listed instanceof Module) return listed;
  return unnamed(folder, { path, label: folder.file(name).label });
}

function* allIn(universe: Universe, folder: Folder, above: string[] = []): Generator<Module> {
  const real = Deno.realPathSync(folder.path!);
  if (above.includes(real)) return;
  for (const name of [...above.length === 0 ? ["open__"] : [], ...folder.names()]) {
    const target = universe.modules.find(folder, name);
    if (target instanceof Module) yield target;
    else if (target) yield* allIn(universe, target, [...above, real]);
  }
}

async function findEntries(universe: Universe, start: EntryPoint): Promise<Module[]> {
  if (start.kind === "project") {
    const modules = [];
    for (const id of universe.libraries.youIds()) {
      for (const module of allIn(universe, (await universe.libraries.find(id))!)) {
        modules.push(module);
      }
    }
    return modules;
  }
  if (start.kind === "adhoc") {
    return [unnamed(universe.looseFolder(undefined), { path: start.path, label: "Adhoc.ml" })];
  }
  return [await (start.kind === "id" ? byId(universe, start.id) : byFile(universe, start.path))];
}

/** Reaches the modules at which an analysis starts, and the one that every program has. */
export async function reachEntries(
  universe: Universe,
  starts: readonly EntryPoint[],
): Promise<{ entries: Module[]; runtime: Module }> {
  const entries = new Set<Module>();
  for (const start of starts) {
    for (const entry of await findEntries(universe, start)) entries.add(entry);
  }
  const bundled = await universe.libraries.bundled("DkRuntime_Std");
  const runtime = universe.modules.find(bundled!, "State") as Module;
  universe.entryId = [...entries][0]?.id ?? "";
  for (const module of [...entries, runtime]) universe.reach(module);
  return { entries: [...entries], runtime };
}

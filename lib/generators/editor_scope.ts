// An editor checks the user's file as it is, without the header that dk puts before it. So the
// bindings of all headers are gathered into one unit, whose submodules the editor opens with
// `-open`.

import type { LibraryInfo } from "../analysis/analysis.ts";
import { Module } from "../analysis/resolve/draft.ts";
import { Folder } from "../analysis/resolve/folder.ts";
import { layoutFolders } from "../analysis/resolve/nearby.ts";
import { RUNTIME_UNIT } from "../analysis/runtime_unit.ts";
import { ModuleTable } from "../analysis/resolve/module_table.ts";
import { readTextIfExists } from "../base/files.ts";
import { dirname, isInside, relative, toSlashes } from "../base/path.ts";
import { listModules } from "../base/stamp.ts";
import { Witness } from "../base/witness.ts";
import { isLibraryId, LOOSE_LIBRARY } from "../ids/library_id.ts";
import { SCOPE_UNIT } from "./compile_scope.ts";
import type { EditorRecord, UnitRecord } from "./editor_record.ts";
import { mergeScope, renderScope, type ScopeTree } from "./scope_tree.ts";

/** Stand-ins for the values that dk defines for every script. Only their types matter. */
const INJECTED = `let __MODULE_ID__ = ""
let __LIBRARY__ = ""
let __init () = ()
let __repl () = ()
let __module_info () = { ${RUNTIME_UNIT}.module_id = ""; library = ""; file = "" }
`;

/** A folder of the user's scripts. */
export interface EditedFolder {
  readonly path: string;
  /** The modules to `-open` for its scripts, the innermost last. */
  readonly opens: readonly string[];
  readonly rewriters: readonly string[];
  /** The compiler flags that all its scripts have. */
  readonly flags: readonly string[];
}

/** The scope of all scripts. */
export interface EditorScope {
  /** The source of {@linkcode SCOPE_UNIT}. */
  readonly text: string;
  /** The modules to `-open` for a file outside any library. */
  readonly opens: readonly string[];
  readonly folders: readonly EditedFolder[];
  /** Whether some name would change its meaning if all folders shared one list of opens. */
  readonly isAmbiguous: boolean;
}

function librariesIn(youDirs: readonly string[]): LibraryInfo[] {
  return youDirs.flatMap((youDir) =>
    listModules(youDir).map((name) => name.slice(0, -1)).filter(isLibraryId)
      .map((id): LibraryInfo => ({ id, origin: "you", dir: `${youDir}/${id}` }))
  );
}

/**
 * What `name` is bound to for editors. Inside a user's `list.ml`, `List` means the standard module,
 * but in its siblings it means `list.ml`. They share one `.merlin`, so the binding includes both.
 */
function meaningOf(
  name: string,
  { unit, record, standard }: { unit: string; record: EditorRecord; standard: ReadonlySet<string> },
): string | ScopeTree {
  const { cmi, path } = record.units[unit] ?? {};
  if (!standard.has(name) || !cmi || !path) return unit;
  const usesStandard = new RegExp(`(?<![\\w.])${name}\\b`).test(readTextIfExists(path) ?? "");
  return usesStandard ? { include: `Stdlib.${name} ${unit}` } : unit;
}

/** Lists libraries on disk, so that a sibling is in scope before any script has named it. */
class Survey {
  readonly folders: Folder[] = [];
  readonly #known: { record: EditorRecord; standard: ReadonlySet<string> };
  readonly #table = new ModuleTable();

  constructor(record: EditorRecord, standard: ReadonlySet<string>) {
    this.#known = { record, standard };
  }

  list(folder: Folder, above: readonly string[] = []): ScopeTree {
    const tree: ScopeTree = {}, real = Deno.realPathSync(folder.path!);
    if (above.includes(real)) return tree;
    if (folder.library.origin === "you") this.folders.push(folder);
    for (const name of folder.names()) {
      const member = this.#table.find(folder, name)!;
      tree[name] = member instanceof Module
        ? meaningOf(name, { unit: member.name, ...this.#known })
        : this.list(member, [...above, real]);
    }
    return tree;
  }
}

function chainOf(folder: Folder): Folder[] {
  return [...folder.parent ? chainOf(folder.parent) : [], folder];
}

/** The longest common prefix of the lists, since a project's flags come before a file's own. */
function commonFlags([first = [], ...others]: readonly (readonly string[])[]): string[] {
  const end = first.findIndex((word, i) => others.some((flags) => flags[i] !== word));
  if (end < 0) return [...first];
  // The prefix may end between a flag and its argument.
  const isCut = /^-(w|warn-error|alert|open|inline)$/.test(first[end - 1] ?? "");
  return first.slice(0, isCut ? end - 1 : end);
}

function editedFolder(
  path: string,
  { units, opens }: { units: readonly UnitRecord[]; opens: readonly string[] },
): EditedFolder {
  const rewriters = [...new Set(units.flatMap((unit) => unit.rewriters))].sort();
  return { path, opens, rewriters, flags: commonFlags(units.map(({ flags }) => flags)) };
}

/** The scope of each folder of loose files: their bindings, plus the modules built nearby. */
function looseScopes(
  record: EditorRecord,
  standard: ReadonlySet<string>,
): { path: string; units: UnitRecord[]; scope: ScopeTree }[] {
  const loose = Object.entries(record.units)
    .filter(([, { id, path }]) => path && id.startsWith(`${LOOSE_LIBRARY}.`));
  const folders = Map.groupBy(loose.map(([, unit]) => unit), ({ path }) => dirname(path!));
  return [...folders].map(([path, units]) => {
    const scope: ScopeTree = {};
    for (const dir of [...layoutFolders(path), path]) {
      for (const [unit, { id, path: file }] of loose) {
        const depth = toSlashes(relative(dir, file!)).split("/").length, terms = id.split(".");
        if (!isInside(dir, file!) || depth >= terms.length) continue;
        const [name, ...above] = terms.slice(-depth).reverse() as [string, ...string[]];
        // The standard library comes before the modules of lib/, and after siblings.
        if (dir !== path && standard.has(terms.at(-depth)!)) continue;
        const member = { [name]: meaningOf(name, { unit, record, standard }) };
        mergeScope(scope, above.reduce<ScopeTree>((inner, term) => ({ [term]: inner }), member));
      }
    }
    const bound = units.reduce((tree, unit) => mergeScope(tree, unit.scope), {} as ScopeTree);
    return { path, units, scope: { ...bound, ...scope } };
  });
}

function isAmbiguous(folders: readonly Folder[], standard: ReadonlySet<string>): boolean {
  const names = folders.flatMap((folder) => folder.names());
  const roots = folders.filter(({ parent }) => !parent);
  return new Set(names).size < names.length ||
    (folders.length > 1 && names.some((name) => standard.has(name))) ||
    (roots.length > 1 && roots.some((root) => root.claim("open__")));
}

/** The scope of the scripts in the libraries of a record and of some You directories. */
export function editorScope(
  record: EditorRecord,
  { youDirs, standard }: { youDirs: readonly string[]; standard: ReadonlySet<string> },
): EditorScope {
  const survey = new Survey(record, standard), listed: ScopeTree = {}, witness = new Witness();
  for (const library of [...librariesIn(youDirs), ...Object.values(record.libraries)]) {
    if (library.id === LOOSE_LIBRARY) continue;
    listed[library.id] ??= survey.list(new Folder({ ...library, label: "" }, witness));
  }

  // Bundled, implicit and substitute modules are in no folder; they come from the bindings.
  const libraries = { ...listed }, others: Record<string, ScopeTree> = {};
  const byFolder = Map.groupBy(Object.values(record.units), ({ id }) => id.replace(/\.[^.]*$/, ""));
  const opens = [SCOPE_UNIT, `${SCOPE_UNIT}.Libraries__`];
  const folders = survey.folders.map((folder): EditedFolder => {
    const { id } = folder.library, chain = chainOf(folder), units = byFolder.get(folder.id) ?? [];
    const other = others[id] ??= {};
    for (const [name, meaning] of units.flatMap(({ scope }) => Object.entries(scope))) {
      if (name in listed || chain.some((around) => around.claim(name))) continue;
      mergeScope(isLibraryId(name) ? libraries : other, { [name]: meaning });
    }
    const opened = `${id}__open__`;
    return editedFolder(folder.path!, {
      units,
      opens: [
        ...opens,
        `${SCOPE_UNIT}.Others__.${id}`,
        ...chain.map((around) => `${SCOPE_UNIT}.Libraries__.${around.id}`),
        ...record.units[opened]?.cmi ? [opened] : [],
      ],
    });
  });
  const loose = looseScopes(record, standard);
  for (const [i, { path, units, scope }] of loose.entries()) {
    others[`Loose_${i}`] = scope;
    folders.push(
      editedFolder(path, { units, opens: [...opens, `${SCOPE_UNIT}.Others__.Loose_${i}`] }),
    );
  }
  return {
    text: INJECTED + renderScope({ Libraries__: libraries, Others__: others }),
    opens,
    folders,
    isAmbiguous: loose.length > 1 || isAmbiguous(survey.folders, standard),
  };
}

// An editor checks the user's file as it is, without the header that dk puts before it. What the
// headers would bind is therefore gathered into one unit, whose parts the editor opens by flags.

import type { LibraryInfo } from "../analysis/analysis.ts";
import { Module } from "../analysis/resolve/draft.ts";
import { Folder } from "../analysis/resolve/folder.ts";
import { RUNTIME_UNIT } from "../analysis/runtime_unit.ts";
import { ModuleTable } from "../analysis/resolve/module_table.ts";
import { readTextIfExists } from "../base/files.ts";
import { listModules } from "../base/stamp.ts";
import { Witness } from "../base/witness.ts";
import { isLibraryId, LOOSE_LIBRARY } from "../ids/library_id.ts";
import { SCOPE_UNIT } from "./compile_scope.ts";
import type { EditorRecord } from "./editor_record.ts";
import { mergeScope, renderScope, type ScopeTree } from "./scope_tree.ts";

/** What every script may use without defining it. Only the types matter. */
const INJECTED = `let __MODULE_ID__ = ""
let __LIBRARY__ = ""
let __init () = ()
let __repl () = ()
let __module_info () = { ${RUNTIME_UNIT}.module_id = ""; library = ""; file = "" }
`;

/** A folder of the user's scripts. */
export interface EditedFolder {
  readonly path: string;
  /** The modules that its scripts start with open, the nearest last. */
  readonly opens: readonly string[];
  readonly rewriters: readonly string[];
  /** The compiler flags that all its scripts have. */
  readonly flags: readonly string[];
}

/** The scope of all scripts. */
export interface EditorScope {
  /** The OCaml of {@linkcode SCOPE_UNIT}. */
  readonly text: string;
  /** What a file outside any library starts with open. */
  readonly opens: readonly string[];
  readonly folders: readonly EditedFolder[];
  /** Whether a name would change its meaning if every script had what all folders open. */
  readonly isAmbiguous: boolean;
}

function librariesIn(youDirs: readonly string[]): LibraryInfo[] {
  return youDirs.flatMap((youDir) =>
    listModules(youDir).map((name) => name.slice(0, -1)).filter(isLibraryId)
      .map((id): LibraryInfo => ({ id, origin: "you", dir: `${youDir}/${id}` }))
  );
}

/** Lists libraries on disk, so that a sibling is in scope before any script has named it. */
class Survey {
  readonly folders: Folder[] = [];
  readonly #record: EditorRecord;
  readonly #standard: ReadonlySet<string>;
  readonly #table = new ModuleTable();
  /** The compiler's names of units by id. A loose file may have a plain one. */
  readonly #names: Map<string, string>;

  constructor(record: EditorRecord, standard: ReadonlySet<string>) {
    this.#record = record;
    this.#standard = standard;
    this.#names = new Map(Object.entries(record.units).map(([name, { id }]) => [id, name]));
  }

  /** `list.ml` may use the standard `List`, and shares its flags with files that mean `list.ml`. */
  #meaningOf(name: string, { id, name: usual, implementation }: Module): string | ScopeTree {
    const unit = this.#names.get(id) ?? usual;
    if (!this.#standard.has(name) || !this.#record.units[unit]?.cmi) return unit;
    const text = implementation && readTextIfExists(implementation.file!.path!);
    const usesStandard = new RegExp(`(?<![\\w.])${name}\\b`).test(text ?? "");
    return usesStandard ? { include: `Stdlib.${name} ${unit}` } : unit;
  }

  list(folder: Folder, above: readonly string[] = []): ScopeTree {
    const tree: ScopeTree = {}, real = Deno.realPathSync(folder.path!);
    if (above.includes(real)) return tree;
    if (folder.library.origin === "you") this.folders.push(folder);
    for (const name of folder.names()) {
      const member = this.#table.find(folder, name)!;
      tree[name] = member instanceof Module
        ? this.#meaningOf(name, member)
        : this.list(member, [...above, real]);
    }
    return tree;
  }
}

function chainOf(folder: Folder): Folder[] {
  return [...folder.parent ? chainOf(folder.parent) : [], folder];
}

/** A project's flags come before a file's own, so what files share is the start of each list. */
function commonFlags([first = [], ...others]: readonly (readonly string[])[]): string[] {
  const end = first.findIndex((word, i) => others.some((flags) => flags[i] !== word));
  if (end < 0) return [...first];
  // The last flag may have lost its argument.
  const isCut = /^-(w|warn-error|alert|open|inline)$/.test(first[end - 1] ?? "");
  return first.slice(0, isCut ? end - 1 : end);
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
    const loose = library.id === LOOSE_LIBRARY;
    listed[library.id] ??= survey.list(new Folder({ ...library, label: "", loose }, witness));
  }

  // What no listing has is bundled, implicit or a substitute, and is known from the headers.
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
    return {
      path: folder.path!,
      opens: [
        ...opens,
        `${SCOPE_UNIT}.Others__.${id}`,
        ...chain.map((around) => `${SCOPE_UNIT}.Libraries__.${around.id}`),
        ...record.units[opened]?.cmi ? [opened] : [],
      ],
      rewriters: [...new Set(units.flatMap(({ rewriters }) => rewriters))].sort(),
      flags: commonFlags(units.map(({ flags }) => flags)),
    };
  });
  return {
    text: INJECTED + renderScope({ Libraries__: libraries, Others__: others }),
    opens,
    folders,
    isAmbiguous: isAmbiguous(survey.folders, standard),
  };
}

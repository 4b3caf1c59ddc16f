import { basename, dirname } from "../base/path.ts";
import type { Witness } from "../base/witness.ts";
import { moduleNameOfFile, modulize } from "../ids/module_name.ts";
import { findRoots, type Roots } from "./find_root.ts";
import { closureOf } from "./libraries.ts";
import { isInSet } from "./name_set.ts";
import { descendantsOf, fieldOf, wordsOf } from "./sexp.ts";
import { type Folder, lineageOf, SourceTree, type Stanza } from "./source_tree.ts";

/** The kinds of stanza that make programs. */
export const PROGRAM_KINDS: readonly string[] = ["executable", "executables", "test", "tests"];

/** A source file's place in a Dune workspace. */
export interface DuneSource {
  readonly tree: SourceTree;
  /** The file, relative to the workspace. */
  readonly path: string;
  /**
   * The folder whose dune file covers the source. Under `include_subdirs` this may be an ancestor.
   */
  readonly folder: Folder;
  /** The stanza that compiles it. Absent if the dune file is an OCaml program. */
  readonly stanza?: Stanza;
  /** If it is a program's main module, the name of that program in the stanza. */
  readonly program?: string;
}

/** The names of the programs that a stanza makes. */
export function programsOf({ kind, sexp }: Stanza): string[] {
  if (!PROGRAM_KINDS.includes(kind)) return [];
  const named = [...wordsOf(sexp, "name"), ...wordsOf(sexp, "names")];
  return named.length > 0
    ? named
    : [...wordsOf(sexp, "public_name"), ...wordsOf(sexp, "public_names")];
}

/** The folder whose stanzas take the modules of `folder`. */
function ownerOf(folder: Folder): Folder {
  for (const each of lineageOf(folder)) {
    const stanza = each.stanzas.find(({ kind }) => kind === "include_subdirs");
    if (stanza) return stanza.sexp.items[1]?.atom === "no" ? folder : each;
    if (each.path === folder.project) break;
  }
  return folder;
}

function hasModule({ kind, sexp }: Stanza, name: string): boolean {
  if (kind !== "library" && !PROGRAM_KINDS.includes(kind)) return false;
  const field = fieldOf(sexp, "modules");
  if (!field) return true;
  const spelling = descendantsOf(field).slice(2).find(({ atom }) => modulize(atom ?? "") === name);
  return isInSet(field.items.slice(1), { name: spelling?.atom ?? name, isStandard: true });
}

/** Finds the stanza that compiles a file, which is given by its absolute path. */
export function locateIn(tree: SourceTree, file: string): DuneSource | undefined {
  const own = tree.folder(tree.relative(dirname(file)));
  if (!own || own.isData) return;
  const folder = ownerOf(own), path = tree.relative(file), name = moduleNameOfFile(file);
  for (const stanza of folder.stanzas) {
    const program = programsOf(stanza).find((each) => modulize(each) === name);
    if (program) return { tree, path, folder, stanza, program };
  }
  const stanza = folder.stanzas.find((each) => hasModule(each, name));
  if (stanza) return { tree, path, folder, stanza };
  if (!folder.program) return;
  const stem = basename(file).split(".")[0]!, { text } = folder.program;
  const words = text.match(/\((?:names?|public_names?)\s[^()]*/g)?.join(" ").split(/\s+/) ?? [];
  const isProgram = /\((executables?|tests?)\b/.test(text) && words.includes(stem);
  return { tree, path, folder, program: isProgram ? stem : undefined };
}

/** Finds files and folders in their workspaces, and reads each workspace once. */
export class Locator {
  readonly #surroundings: { witness: Witness; dataHome: string };
  readonly #roots: Map<string, Roots> = new Map();
  readonly #trees: Map<string, SourceTree> = new Map();

  constructor(surroundings: { witness: Witness; dataHome: string }) {
    this.#surroundings = surroundings;
  }

  /**
   * The workspace that contains `dir`. All paths given to this class must be absolute real paths.
   */
  treeAround(dir: string, which: keyof Roots = "nearest"): SourceTree {
    if (!this.#roots.has(dir)) this.#roots.set(dir, findRoots(dir, this.#surroundings.witness));
    const root = this.#roots.get(dir)![which];
    if (!this.#trees.has(root)) this.#trees.set(root, new SourceTree(root, this.#surroundings));
    return this.#trees.get(root)!;
  }

  /** Finds the stanza that compiles a file in its nearest project, if there is one. */
  locate(file: string): DuneSource | undefined {
    return locateIn(this.treeAround(dirname(file)), file);
  }

  /** The same source in the outermost workspace, if that is a different one and covers the file. */
  inOutermost({ tree, path }: DuneSource): DuneSource | undefined {
    const file = tree.absolute(path), outermost = this.treeAround(dirname(file), "outermost");
    if (outermost !== tree) return locateIn(outermost, file);
  }

  /** Moves to the outermost workspace if a library that the source needs is defined only there. */
  withAllLibraries(source: DuneSource): DuneSource {
    const packagesOf = ({ tree, stanza }: DuneSource): string[] =>
      stanza ? [...closureOf(tree, [stanza]).packages.keys()] : [];
    const packages = packagesOf(source);
    const wider = packages.length > 0 && this.inOutermost(source);
    if (!wider) return source;
    const remaining = packagesOf(wider);
    return packages.every((name) => remaining.includes(name)) ? source : wider;
  }
}

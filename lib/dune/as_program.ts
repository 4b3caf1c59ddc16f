// dk can run any module, but Dune runs only those that a stanza names as a program. For any other
// module, the mirror gets a new or edited stanza.

import { basename, dirname } from "../base/path.ts";
import { moduleNameOfFile, modulize } from "../ids/module_name.ts";
import { blank, type Edit, prepend, quote } from "./adapt.ts";
import type { DuneSource } from "./locate.ts";
import { isInSet } from "./name_set.ts";
import { fieldOf, parseSexps, wordsOf } from "./sexp.ts";
import { type Stanza, within } from "./source_tree.ts";

const RUNNER = "dk_run";

/** A stanza that makes a module a program. */
export interface ProgramStanza {
  /** Absent if the dune file is an OCaml program. */
  readonly stanza?: Stanza;
  /** The program's path, without its extension. */
  readonly stem: string;
  /** The edits that create that stanza in the mirror. */
  readonly edits: readonly Edit[];
}

/** The compiler's name for a library's module. */
function unitOf({ path, folder }: DuneSource, { sexp }: Stanza, library: string): string {
  const isQualified = folder.stanzas.some(({ kind, sexp }) =>
    kind === "include_subdirs" && sexp.items[1]?.atom === "qualified"
  );
  const below = dirname(`/${path}`).slice(folder.path.length + 1).split("/").filter(Boolean);
  const wrapper = wordsOf(sexp, "wrapped")[0] === "false" ? [] : [library];
  const terms = [...wrapper, ...isQualified ? below : []].map(modulize);
  const own = moduleNameOfFile(path);
  return [...terms, ...terms.at(-1) === own ? [] : [own]].join("__");
}

/** The edits that make Dune read the runner's folder, if the library's folder selects others. */
function admitRunner({ tree }: DuneSource, { dir }: Stanza): Edit[] {
  return tree.folder(dir)!.stanzas.flatMap(({ kind, sexp, file }): Edit[] => {
    const [head, ...set] = sexp.items,
      insert = (at: number, text: string): Edit => ({ file, start: at, end: at, text });
    if (kind !== "dirs" && kind !== "data_only_dirs") return [];
    const isNamed = isInSet(set, { name: RUNNER, isStandard: kind === "dirs" });
    if (kind === "dirs") {
      return isNamed ? [] : [insert(head!.end, ` ${RUNNER} (or `), insert(sexp.end - 1, ")")];
    }
    if (!isNamed) return [];
    // This stanza cannot subtract a name, so its patterns give way to the names that they match.
    const names = tree.contents.folders
      .filter(({ parent, isData }) => isData && parent?.path === dir)
      .map(({ path }) => quote(basename(path)));
    return [...set.map((item) => blank(file, item)), insert(head!.end, ` ${names.join(" ")}`)];
  });
}

/** A new executable, in a folder of its own, that links one module of a library. */
function runnerOf(source: DuneSource, library: Stanza): ProgramStanza {
  const [name = ""] = [...wordsOf(library.sexp, "name"), ...wordsOf(library.sexp, "public_name")];
  const dir = within(library.dir, RUNNER);
  const text = `(executable (name ${RUNNER}) (libraries ${name}) (flags -w -a))
(include_subdirs no)
(rule (write-file ${RUNNER}.ml "include ${unitOf(source, library, name)}"))\n`;
  const file = { path: `${dir}/dune`, text, sexps: parseSexps(text) };
  return {
    stanza: { kind: "executable", sexp: file.sexps[0]!, file, dir },
    stem: `${dir}/${RUNNER}`,
    edits: [{ file, start: 0, end: 0, text: "" }, ...admitRunner(source, library)],
  };
}

/** The stanza whose program has `source` as its main module. One is generated if there is none. */
export function asProgram(source: DuneSource): ProgramStanza {
  const { folder, stanza, program } = source;
  if (program) return { stanza, stem: within(folder.path, program), edits: [] };
  if (stanza!.kind === "library") return runnerOf(source, stanza!);
  const { file, sexp } = stanza!, name = moduleNameOfFile(source.path);
  const stem = within(folder.path, name), only = fieldOf(sexp, "name");
  if (!stanza!.kind.endsWith("s")) {
    const { start, end } = only?.items[1] ?? {};
    const edit = end ? { file, start: start!, end, text: name } : undefined;
    return { stanza, stem, edits: [edit ?? prepend(stanza!, { field: "name", words: name })] };
  }
  const edits = [prepend(stanza!, { field: "names", words: name })];
  if (fieldOf(sexp, "public_names")) {
    edits.push(prepend(stanza!, { field: "public_names", words: "-" }));
  }
  return { stanza, stem, edits };
}

// Records the inputs of a Dune build, for the warm run and for --watch. Dune copies every source
// that a rule depends on into its build folder, so that folder shows which files are inputs. The
// other inputs are those that Dune itself tracks: environment variables, programs and installed
// libraries.

import { listIfExists, statIfExists } from "../base/files.ts";
import { basename } from "../base/path.ts";
import type { Stamp } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import { findProgram, foldersOf } from "../toolchain/compiler.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import { librariesOf } from "./libraries.ts";
import { descendantsOf, fieldOf, headOf } from "./sexp.ts";
import { type Folder, lineageOf, type SourceTree, type Stanza, within } from "./source_tree.ts";

const NOT_FOR_PROGRAMS = /^(alias|cram|mdx|install|documentation)$/;
const IS_READ_IN_PLACE = /\.opam(\.template)?$|^dune-file$/;

/** One finished run of Dune. */
export interface Finished {
  tree: SourceTree;
  /** `_build/default`. */
  outputs: string;
  /** The stamps of the tree's files from before Dune started. */
  stamps: ReadonlyMap<string, Stamp>;
  toolchain: Toolchain;
}

function textsIn({ sexp }: Stanza, form: RegExp, variable: RegExp): string[] {
  return descendantsOf(sexp).flatMap((each) => [
    ...form.test(headOf(each) ?? "") ? each.items[1]?.atom ?? [] : [],
    ...[...each.atom?.matchAll(variable) ?? []].map((match) => match[1]!),
  ]);
}

/** The programs that a stanza's actions take from `PATH`, unless the workspace makes them. */
export function toolsOf(stanza: Stanza): string[] {
  if (stanza.kind === "menhir") return ["menhir"];
  return textsIn(stanza, /^run$/, /%\{bin(?:-available)?:([^}]+)\}/g)
    .filter((name) => /^\w[\w.+-]*$/.test(name));
}

/** Tells whether a stanza can contribute to a program. A rule that only serves an alias cannot. */
export function mayBuild({ kind, sexp }: Stanza): boolean {
  const isForAlias = kind === "rule" && (fieldOf(sexp, "alias") ?? fieldOf(sexp, "aliases")) &&
    !descendantsOf(sexp).some((each) =>
      /^(targets?|with-.*-to|copy#?|write-file)$/.test(headOf(each)!)
    );
  return !NOT_FOR_PROGRAMS.test(kind) && !isForAlias;
}

function noteStanza(stanza: Stanza, { packages }: Toolchain, witness: Witness): void {
  const all = descendantsOf(stanza.sexp);
  const isUnknowable = stanza.kind === "dynamic_include" ||
    all.some((each) => headOf(each) === "universe");
  if (isUnknowable) witness.unrepeatable();
  for (const name of textsIn(stanza, /^env_var$/, /%\{env:([^=}]+)/g)) witness.env(name);
  for (const name of toolsOf(stanza)) {
    const path = foldersOf(witness.env("PATH")), found = findProgram(name, path);
    for (const dir of path) {
      if (witness.file(`${dir}/${name}`).size && found?.startsWith(dir)) break;
    }
  }
  const choices = all.filter((each) => headOf(each) === "select").flatMap(descendantsOf);
  const libraries = [
    ...[...librariesOf(stanza), ...choices].map(({ atom = "" }) => atom.replace(/^!/, "")),
    ...textsIn(stanza, /^package$/, /%\{(?:lib|libexec|lib-available|version):([^:}]+)/g),
  ];
  packages.closure(libraries.filter((name) => /^\w[\w.+-]*$/.test(name) && packages.has(name)));
}

/**
 * Records every input of a run of Dune in the witness.
 *
 * @returns A file that changed while Dune ran, if one did.
 */
export function noteInputs(
  { tree, outputs, stamps, toolchain }: Finished,
  witness: Witness,
): string | undefined {
  const used = [...stamps.keys()].filter((path) => IS_READ_IN_PLACE.test(basename(path)));
  const visited = new Set<Folder>();
  for (const folder of tree.contents.folders) {
    // Only Dune can tell what a dune file in OCaml reads, and it runs the file on every build.
    if (folder.program) witness.unrepeatable();
    const entries = listIfExists(`${outputs}/${folder.path}`);
    if (entries.length > 0) { for (const each of lineageOf(folder)) visited.add(each); }
    for (const { name } of entries) used.push(within(folder.path, name));
  }
  // Dune has built in a folder that dk expected it to ignore, so dk has no stamps for those inputs.
  if (tree.contents.ignored.some((path) => statIfExists(`${outputs}/${path}`))) {
    witness.unrepeatable();
  }
  for (const { stanzas } of visited) {
    for (const stanza of stanzas.filter(mayBuild)) noteStanza(stanza, toolchain, witness);
  }
  for (const [, name] of tree.description("dune-workspace")?.text.matchAll(/%\{env:(\w+)/g) ?? []) {
    witness.env(name!);
  }
  let changed: string | undefined;
  for (const path of used) {
    const before = stamps.get(path);
    if (!before) continue;
    if (!before.settled) witness.unrepeatable();
    const file = tree.absolute(path);
    if (witness.file(file).text === before.text) continue;
    // Record the old stamp, so that `--watch` sees the file as changed and builds again.
    witness.observations.files[file] = before.text;
    changed = file;
  }
  return changed;
}

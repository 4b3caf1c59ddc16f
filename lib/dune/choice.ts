// Decides whether Dune or dk's own engine builds a file, from the text alone and before any build.

import { toBinaryString } from "../base/bytes.ts";
import { lex, PREAMBLE, type Token } from "../analysis/syntax/lexer.ts";
import { scan } from "../analysis/syntax/scanner.ts";
import { DkError } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { basename, dirname, join } from "../base/path.ts";
import { isModuleFile, sourceKindOf } from "../base/source_kinds.ts";
import type { Witness } from "../base/witness.ts";
import { BUNDLES } from "../bundled/manifest.ts";
import { isLibraryId } from "../ids/library_id.ts";
import { moduleNameOfFile, modulize } from "../ids/module_name.ts";
import { MAX_SOURCE_BYTES } from "../analysis/limits.ts";
import { closureOf } from "./libraries.ts";
import type { DuneSource } from "./locate.ts";
import { descendantsOf, fieldOf, headOf, wordsOf } from "./sexp.ts";
import { lineageOf, type Stanza } from "./source_tree.ts";

/** The fields of a program's stanza that change nothing in what the program does. */
const PLAIN_FIELD =
  /^((public_)?names?|package|modes|modules|promote|deps|action|locks|libraries)$/;
const PLAIN_LIBRARY = /^(unix|str|threads|threads\.posix)$/;
/** The stanzas that can put a module into their folder. The engine runs ocamllex and ocamlyacc. */
const MAKES_MODULES = /^(rule|menhir|copy_files#?|generate_sites_module|dynamic_include)$/;
const DIRECTIVE = /^(require|use|mod_use|load|load_rec|directory|thread)$/;
const DK_VALUE = /^(__init|__repl|__module_info|__MODULE_ID__|__LIBRARY__)$/;

function tokensOf(path: string, witness: Witness): Token[] {
  if (witness.source(path).size > MAX_SOURCE_BYTES) return [];
  return lex(toBinaryString(Deno.readFileSync(path)))
    .filter(({ kind }) => kind !== "COMMENT");
}

/** Only the scanner can tell a directive from a method call such as `o#load` on a new line. */
function hasDirective(path: string): boolean {
  const text = toBinaryString(Deno.readFileSync(path)).replace(PREAMBLE, "");
  try {
    return scan(text, { signature: path.endsWith(".mli"), watched: new Set() }).items
      .some((item) => item.kind === "directive" && DIRECTIVE.test(item.name));
  } catch (error) {
    // The file is nested past the engine's limit, so only Dune can build it.
    if (error instanceof DkError) return false;
    throw error;
  }
}

/** Tells whether a file uses a name, a directive or a setting that only dk knows. */
export function usesDk(
  { tree, path, stanza }: DuneSource,
  { witness, youDirs }: { witness: Witness; youDirs: readonly string[] },
): boolean {
  const tokens = tokensOf(tree.absolute(path), witness);
  const dunes = stanza ? wordsOf(stanza.sexp, "libraries").map(modulize) : [];
  const isDkLibrary = (name: string): boolean =>
    !dunes.includes(name) && (/^Tr1(Assets|EntryName|HostMachine|Version)$/.test(name) ||
      isLibraryId(name) &&
        (name in BUNDLES || youDirs.some((dir) => statIfExists(join(dir, name)))));
  const hasSettings = tokens.some(({ text }, i) => text === "dk" && tokens[i - 1]?.text === "[@@@");
  const mayHaveDirective = tokens.some(({ kind }, i) =>
    kind === "#" && DIRECTIVE.test(tokens[i + 1]!.text)
  );
  if (mayHaveDirective && hasDirective(tree.absolute(path))) return true;
  return tokens.some(({ kind, text }, i) => {
    const after = tokens[i + 1];
    if (kind === "UIDENT") return isDkLibrary(text);
    return DK_VALUE.test(text) ||
      hasSettings && /^(packages|flags|cLibraries)$/.test(text) && after?.text === "=";
  });
}

function makesModules({ kind, sexp }: Stanza): boolean {
  if (!MAKES_MODULES.test(kind)) return false;
  return kind !== "rule" || descendantsOf(sexp).some(({ atom }) => sourceKindOf(atom ?? ""));
}

/**
 * The Dune feature that a source needs and dk's engine lacks, such as `(libraries foo)`, if any.
 */
export function whatNeedsDune({ tree, folder, stanza }: DuneSource): string | undefined {
  if (!stanza) return "a dune file in OCaml";
  const field = stanza.sexp.items.slice(1).map(headOf).find((name) =>
    !PLAIN_FIELD.test(name ?? "")
  );
  const libraries = fieldOf(stanza.sexp, "libraries")?.items.slice(1) ?? [];
  const library = libraries.find(({ atom }) => !PLAIN_LIBRARY.test(atom ?? ""));
  const around = [
    ...lineageOf(folder).flatMap(({ stanzas }) => stanzas.map(({ sexp }) => sexp)),
    ...["dune-workspace", join(folder.project, "dune-project")]
      .flatMap((path) => tree.description(path)?.sexps ?? []),
  ];
  const setting = around.map(headOf).find((kind) => /^(env|include_subdirs|dialect)$/.test(kind!));
  const found = library
    ? `libraries ${library.atom ?? "…"}`
    : field ?? folder.stanzas.find(makesModules)?.kind ?? setting;
  return found && `(${found})`;
}

/**
 * Tells whether dk's engine can safely build a source in Dune's place. It cannot if it would
 * mistake one of the project's libraries for a package of the same name, or miss an `-open` flag.
 */
export function engineMayStandIn(source: DuneSource, witness: Witness): boolean {
  const { tree, path, stanza } = source;
  const flags = stanza && fieldOf(stanza.sexp, "flags");
  if (flags && descendantsOf(flags).some(({ atom }) => atom === "-open")) return false;
  const modulesIn = (dir: string): string[] =>
    tree.contents.files.filter((file) =>
      dirname(file) === (dir || ".") && isModuleFile(basename(file))
    );
  const siblings = Map.groupBy(modulesIn(dirname(path)), moduleNameOfFile);
  const named = new Set([moduleNameOfFile(path)]);
  for (const name of named) {
    for (const file of siblings.get(name) ?? []) {
      for (const { kind, text } of tokensOf(tree.absolute(file), witness)) {
        if (kind === "UIDENT") named.add(text);
      }
    }
  }
  const libraries = stanza
    ? closureOf(tree, [stanza]).stanzas.slice(1)
    : tree.contents.folders.flatMap(({ stanzas }) => stanzas.filter((s) => s.kind === "library"));
  const provided = libraries.flatMap(({ sexp, dir }) =>
    wordsOf(sexp, "wrapped")[0] === "false"
      ? modulesIn(dir).map(moduleNameOfFile)
      : [...wordsOf(sexp, "name"), ...wordsOf(sexp, "public_name")].map(modulize)
  );
  return !provided.some((name) => named.has(name) && !siblings.has(name));
}

/**
 * Why Dune must build a source, if it must. A module that is not a program's main module goes to
 * dk's engine whenever that can build it, since Dune may link the rest of its library too.
 */
export function reasonForDune(
  source: DuneSource,
  { witness, anyModule = false }: { witness: Witness; anyModule?: boolean },
): string | undefined {
  const need = whatNeedsDune(source);
  if (!need || source.program || anyModule) return need;
  const isBeyondEngine = source.stanza &&
    (source.folder.stanzas.some(({ kind }) => /^(include_subdirs|copy_files#?)$/.test(kind)) ||
      source.folder.stanzas.some((each) => each.kind === "rule" && makesModules(each)) ||
      !engineMayStandIn(source, witness));
  if (isBeyondEngine) return need;
}

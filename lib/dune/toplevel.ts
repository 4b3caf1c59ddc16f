import { fromBinaryString } from "../base/bytes.ts";
import { basename } from "../base/path.ts";
import { displayPath } from "../build/display_name.ts";
import { moduleNameOfFile } from "../ids/module_name.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import { fileTarget } from "./adapt.ts";
import type { DuneHost } from "./host.ts";
import type { DuneSource } from "./locate.ts";
import { type DuneResult, runDune } from "./run_dune.ts";
import { descendantsOf, fieldOf, wordsOf } from "./sexp.ts";
import { type SourceTree, within } from "./source_tree.ts";

const SHARED_LIBRARY = Deno.build.os === "windows" ? ".dll" : ".so";
const DIRECTIVE = /^#(directory|load|ppx|pp) "(.*)";;$/gm;

/** What a toplevel must load in order to use a part of a Dune project. All of it is built. */
export interface ToplevelDirectives {
  readonly toolchain: Toolchain;
  /** The folder of Dune's build outputs, which its next run may replace. */
  readonly outputs: string;
  readonly directories: readonly string[];
  /** Archives and objects, in order. */
  readonly loads: readonly string[];
  /** Shared libraries of C stubs that no archive names. */
  readonly stubs: readonly string[];
  /** The command line of the module's rewriters. */
  readonly ppx?: string;
  /** The modules to open, in order. */
  readonly opens: readonly string[];
}

/** Undoes the escapes of OCaml's `%S`. */
function unescape(text: string): string {
  const bytes = text.replace(
    /\\(\d{3}|.)/g,
    (_, code: string) =>
      code.length === 3 ? String.fromCharCode(+code) : { n: "\n", t: "\t" }[code] ?? code,
  );
  return new TextDecoder().decode(fromBinaryString(bytes));
}

function parse({ stdout, toolchain, outputs }: DuneResult): ToplevelDirectives {
  const all = [...stdout.matchAll(DIRECTIVE)];
  const named = (name: string): string[] =>
    all.filter((match) => match[1] === name).map((match) => unescape(match[2]!));
  return {
    toolchain,
    outputs,
    directories: named("directory"),
    loads: named("load"),
    stubs: [],
    ppx: named("ppx")[0],
    opens: stdout.match(/(?<=^open )[\w']+/gm) ?? [],
  };
}

/**
 * Builds a module and its dependencies for a toplevel. The module is opened last, after those of
 * its stanza's `-open` flags.
 */
export async function loadModule(source: DuneSource, host: DuneHost): Promise<ToplevelDirectives> {
  const { tree, path, stanza, folder } = source;
  const what = `load ${displayPath(tree.absolute(path))}`;
  const job = { tree, what, stanzas: stanza ? [stanza] : [], folders: [folder.path] };
  // Dune loads the C stubs of the libraries that a module uses, but not those of its own library.
  const [library] = stanza?.kind === "library" && fieldOf(stanza.sexp, "foreign_stubs")
    ? wordsOf(stanza.sexp, "name")
    : [];
  const stubs = library ? [within(folder.path, `dll${library}_stubs${SHARED_LIBRARY}`)] : [];
  if (library) {
    await runDune({ ...job, plan: () => ({ words: ["build", ...stubs.map(fileTarget)] }) }, host);
  }
  const plan = (): { words: string[] } => ({ words: ["ocaml", "top-module", `./${path}`] });
  // Dune treats the module's compiled interface as stale unless it has just compiled the module, so
  // `.topmod` is removed first.
  const directives = parse(await runDune({ ...job, plan, discards: ".topmod" }, host));
  const flags = stanza && fieldOf(stanza.sexp, "flags");
  const opened = (flags ? descendantsOf(flags) : []).flatMap(({ items }) =>
    items.flatMap(({ atom = "" }, i) => items[i - 1]?.atom === "-open" ? atom.split(",") : [])
  ).filter((name) => /^[A-Z][\w'.]*$/.test(name));
  const own = directives.loads.filter((file) => file.includes(".topmod"));
  const units = own.map((file) => moduleNameOfFile(basename(file)));
  return {
    ...directives,
    stubs: stubs.map((file) => `${directives.outputs}/${file}`),
    opens: [...opened, ...directives.opens, ...units],
  };
}

/** Builds every library of a workspace. */
export async function loadLibraries(tree: SourceTree, host: DuneHost): Promise<ToplevelDirectives> {
  const stanzas = tree.contents.folders.flatMap(({ stanzas }) => stanzas)
    .filter(({ kind }) => kind === "library");
  const what = `load the libraries of ${displayPath(tree.root) || "this folder"}`;
  return parse(
    await runDune({ tree, what, stanzas, folders: [], plan: () => ({ words: ["top"] }) }, host),
  );
}

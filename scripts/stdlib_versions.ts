// Writes lib/workspace/compiler_choice/stdlib_versions.ts: which versions of OCaml have which
// members of the standard library, from each version's own interfaces.
//
// usage: stdlib_versions.ts 4.13=DIR 4.14=DIR 5.0=DIR ...
//
// Give every minor version, oldest first. Each DIR holds that version's .mli files of the standard
// library and of unix, str and threads, as `ocamlc -where` does, or in folders below it.

import { lex, type Token } from "../lib/analysis/syntax/lexer.ts";
import { listIfExists } from "../lib/base/files.ts";
import { log } from "../lib/base/log.ts";
import { modulize } from "../lib/ids/module_name.ts";

const OUTPUT = new URL("../lib/workspace/compiler_choice/stdlib_versions.ts", import.meta.url);
const INTERNAL = /^(camlinternal|compiler-libs|ocamldoc|profiling|dynlink|runtime_ev|top|std_exit)/;
const NAME = /^[LU]IDENT$/;

function* interfacesIn(dir: string): Generator<[module: string, text: string]> {
  for (const { name, isDirectory } of listIfExists(dir)) {
    if (INTERNAL.test(name)) continue;
    if (isDirectory) yield* interfacesIn(`${dir}/${name}`);
    else if (name.endsWith(".mli")) {
      yield [modulize(name.slice(0, -4)), Deno.readTextFileSync(`${dir}/${name}`)];
    }
  }
}

/** The name that a `val`, `type`, `module` or the like at `tokens[at]` declares. */
function declaredAt(tokens: readonly Token[], at: number): string | undefined {
  const { kind } = tokens[at]!, before = tokens[at - 1]?.kind;
  if (/^(with|and|module)$/.test(before ?? "") || tokens[at + 1]?.kind === "of") return;
  if (kind === "type") {
    // The name comes after the parameters.
    const isName = (token: Token, i: number, all: Token[]): boolean =>
      token.kind === "LIDENT" && token.text !== "_" && all[i - 1]?.kind !== "'";
    return tokens.slice(at, at + 24).find(isName)?.text;
  }
  if (!/^(val|external|exception|module)$/.test(kind)) return;
  const name = tokens[at + (tokens[at + 1]?.kind === "type" ? 2 : 1)]!;
  return NAME.test(name.kind) ? name.text : undefined;
}

/** The tokens of an interface, without comments and attributes. */
function declarationsOf(text: string): Token[] {
  let depth = 0;
  return lex(text).filter(({ kind }) => {
    const isInside = depth > 0 || kind.startsWith("[@");
    if (isInside) depth += kind[0] === "[" ? 1 : kind === "]" ? -1 : 0;
    return !isInside && kind !== "COMMENT";
  });
}

/** The dotted paths of all that an interface declares, itself included. */
function* membersOf(module: string, text: string): Generator<string> {
  const tokens = declarationsOf(text);
  const enclosing = [module];
  let last = "";
  yield module;
  for (const [at, { kind }] of tokens.entries()) {
    if (kind === "sig" || kind === "struct") enclosing.push(last);
    else if (kind === "end") enclosing.pop();
    const name = declaredAt(tokens, at);
    if (!name) continue;
    last = name;
    yield [...enclosing, name].join(".");
  }
}

function membersIn(dir: string): Set<string> {
  const paths = [...interfacesIn(dir)].flatMap(([module, text]) => [...membersOf(module, text)]);
  if (!paths.includes("List.map")) throw new Error(`${dir} does not hold list.mli`);
  return new Set(paths.map((path) => path.replace(/^Stdlib\./, "")));
}

/** The members that not every version has, by their range: `5.1-`, `-5.0` or `5.1-5.3`. */
function rangesOf(releases: { version: string; members: Set<string> }[]): Map<string, string[]> {
  const rangeOf = (path: string): string => {
    const has = releases.map(({ members }) => members.has(path));
    const [first, after] = [has.indexOf(true), releases[has.lastIndexOf(true) + 1]];
    return `${first > 0 ? releases[first]!.version : ""}-${after?.version ?? ""}`;
  };
  const all = [...new Set(releases.flatMap(({ members }) => [...members]))].sort();
  // A member with the same range as its submodule needs no entry. Members of a new top-level module
  // are listed all the same, to tell that module from a user's module of the same name.
  const telling = all.filter((path) =>
    rangeOf(path) !== (path.split(".").length > 2 ? rangeOf(path.replace(/\.[^.]*$/, "")) : "-")
  );
  return Map.groupBy(telling, rangeOf);
}

function wrap(words: readonly string[]): string {
  return words.join(" ").replace(/(.{1,96})(?: |$)/g, "\n    $1");
}

const releases = Deno.args.map((argument) => {
  const [version = "", dir = ""] = argument.split(/=(.*)/);
  return { version, members: membersIn(dir) };
});
const rows = [...rangesOf(releases)].sort(([a], [b]) => a < b ? -1 : 1)
  .map(([range, paths]) => `  "${range}": \`${wrap(paths)}\`,\n`);
Deno.writeTextFileSync(
  OUTPUT,
  `// Written by scripts/stdlib_versions.ts from the interfaces of OCaml
// ${releases.map(({ version }) => version).join(", ")}.

/**
 * The members of the standard library, unix, str and threads that only some versions have. A key is
 * the first version that has them, a dash, and the first that no longer does.
 */
export const STDLIB_VERSIONS: Readonly<Record<string, string>> = {\n${rows.join("")}};\n`,
);
log.line(`Wrote ${OUTPUT.pathname}`);

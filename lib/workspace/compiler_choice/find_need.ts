// Tells, from a compiler's error, whether the code is wrong or only written for another version.
// Only the compiler knows what a name means after opens, includes and functors, so dk compiles
// first. A name that is not known to exist in another version is the user's mistake, and no
// compiler is installed for it.

import { scan } from "../../analysis/syntax/scanner.ts";
import type { DkError } from "../../base/errors.ts";
import { dirname, resolve } from "../../base/path.ts";
import { listModules } from "../../base/stamp.ts";
import { satisfies } from "../../base/versions.ts";
import { linesOfCode, readSource } from "./source_lines.ts";
import { STDLIB_VERSIONS } from "./stdlib_versions.ts";
import { constraintOf, type VersionNeed } from "./version_need.ts";

/** One error, and where the compiler found it. */
interface Complaint {
  message: string;
  path?: string;
  line?: number;
}

/** Where the sources that errors cite can be read. */
export interface CitedSources {
  /** The texts of adhoc code, by the names that messages give them. */
  origins?: Readonly<Record<string, string>>;
  /** Tells whether dk may read a file that a line directive could have named. */
  mayRead(path: string): boolean;
}

const MEMBERS: ReadonlyMap<string, VersionNeed> = new Map(
  Object.entries(STDLIB_VERSIONS).flatMap(([range, paths]) => {
    const [since, until] = range.split("-").map((version) => version || undefined);
    return paths.trim().split(/\s+/).map((what) => [what, { what, since, until }] as const);
  }),
);

// deno-lint-ignore no-control-regex
const COLOUR = /\x1b\[[\d;]*m/g;
const CITATION = /^File "([^"\n]*)", lines? (\d+)/;
const UNBOUND =
  /(?:Unbound (?:value|module type|module|type constructor|constructor)|alias for module)\s+"?([\w'.]+)/;
const NOT_PROVIDED = /The value\s+[`"](\w+)['"]\s+is required but not provided/;
const SYNTAX_ERROR = /Syntax error|Illegal character|Invalid (?:encoding|character)/;

function complaintsIn({ output = "", message, place }: DkError): Complaint[] {
  const fromCompiler = output.replace(COLOUR, "").split(/^(?=File ")/m).flatMap((text) => {
    const [, path, line] = CITATION.exec(text) ?? [], at = text.search(/^Error\b/m);
    return at < 0 ? [] : [{ message: text.slice(at), path, line: line ? Number(line) : undefined }];
  });
  return [...fromCompiler, { message, path: place?.path, line: place?.line }];
}

/** The members of the standard library that a path may be, if `code` is the source around it. */
function meaningsOf(path: string, code: string): string[] {
  const names = path.replace(/^Stdlib(\.|__)/, "").split("."), member = names.pop()!;
  const owner = names.at(-1), qualified = [...names, member].join(".");
  const after = (pattern: string): string[] =>
    [...code.matchAll(new RegExp(`${pattern} (?:Stdlib \\. )?([A-Z]\\w*(?: \\. [A-Z]\\w*)*)`, "g"))]
      .map(([, module]) => module!.replaceAll(" ", "").replace(/\.Make(Seeded)?$/, ".S"));
  // The module may be an alias of a standard module, or the result of a standard functor.
  const sources = owner
    ? after(`module ${owner} =(?: struct(?: (?!end\\b)\\S+)*? include)?`)
    : [...after("(?:open(?: !)?|include)"), ...code.match(/[A-Z]\w*(?= \. \()/g) ?? []];
  const plain = qualified.replace(/^(Std|More)Labels\./, "");
  return [qualified, plain, ...sources.map((module) => `${module}.${member}`)];
}

/**
 * Tells whether a missing module such as `Pair` is the user's own: most of the members that the
 * code uses are unknown in the standard one.
 */
function isUsersOwn(module: string, code: string): boolean {
  if (!/^[A-Z]\w*$/.test(module)) return false;
  const named = [...code.matchAll(new RegExp(`(?<!\\. )\\b${module} \\. (\\w+)`, "g"))];
  const unknown = named.filter(([, member]) => !MEMBERS.has(`${module}.${member}`));
  return unknown.length * 2 > named.length;
}

/** The code of the other sources in a file's folder, where a module that it uses may be defined. */
function codeBeside(path: string, { mayRead }: CitedSources): string {
  const dir = dirname(path);
  return listModules(dir).filter((name) => name.endsWith(".ml") && mayRead(`${dir}/${name}`))
    .map((name) => {
      const code = [...linesOfCode(readSource(`${dir}/${name}`)).values()].join(" ");
      return `module ${name[0]!.toUpperCase()}${name.slice(1, -3)} = struct ${code}`;
    }).join(" end ");
}

function needOf(
  complaint: Complaint,
  version: string,
  from: CitedSources,
): VersionNeed | undefined {
  const { message, line = 0 } = complaint;
  const adhoc = complaint.path && from.origins?.[complaint.path];
  const cited = complaint.path && !adhoc ? resolve(complaint.path) : undefined;
  const path = cited && from.mayRead(cited) ? cited : undefined;
  const text = adhoc || (path ? readSource(path) : ""), lines = linesOfCode(text);
  const isUnmet = (need?: VersionNeed): boolean =>
    !!need && !satisfies(version, constraintOf(need));
  const member = (paths: string[]): VersionNeed | undefined =>
    paths.map((candidate) => MEMBERS.get(candidate)).find(isUnmet);

  const [unbound, unprovided] = [UNBOUND.exec(message)?.[1], NOT_PROVIDED.exec(message)?.[1]];
  let need: VersionNeed | undefined;
  if (unbound) {
    const code = [...lines.values()].join(" ");
    if (isUsersOwn(unbound, code)) return;
    need = member(meaningsOf(unbound, code));
    const mayBeDefinedNearby = path && unbound.includes(".");
    need ??= mayBeDefinedNearby ? member(meaningsOf(unbound, codeBeside(path, from))) : undefined;
  } else if (unprovided) {
    // As in `Hashtbl.Make (String)`.
    const around = [line, line + 1].map((n) => lines.get(n) ?? "").join(" ");
    need = member((around.match(/\b[A-Z]\w*/g) ?? []).map((module) => `${module}.${unprovided}`));
  } else if (SYNTAX_ERROR.test(message)) {
    // A parser stops at syntax that it does not know, or soon after.
    need = scan(text, { signature: !!path?.endsWith(".mli") }).versionedSyntax
      ?.find((syntax) => isUnmet(syntax) && syntax.line <= line);
  } else if (/Uninterpreted extension\W+(ocaml\.)?atomic\.loc/.test(message)) {
    need = member(["Atomic.Loc"]);
  }
  if (!need) return;
  const at = need.line ?? line;
  return { ...need, ...text && path && { path, line: at, code: lines.get(at) } };
}

/** The first thing in an error that OCaml `version` lacks and another version has, if any. */
export function findNeed(
  error: DkError,
  { version, sources }: { version: string; sources: CitedSources },
): VersionNeed | undefined {
  for (const complaint of complaintsIn(error)) {
    const need = needOf(complaint, version, sources);
    if (need) return need;
  }
}

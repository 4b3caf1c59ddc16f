// Parses the original dk's form of declaring a library: a code block, in the documentation comment
// after `module _ = Lib`, that holds an OCaml value made of variants, lists and strings.

import { DkError } from "../../base/errors.ts";
import { type ArchiveSource, urlProblem } from "./them_source.ts";

type Value = string | Value[] | { tag: string; argument: Value };

const SPEC_START = /\{(?:@\w+)?\[\s*(?=`v\d+\b)/;
const TOKEN = /\s+|\(\*.*?\*\)|(`\w+|"(?:[^"\\]|\\.)*"|\{(\w*)\|.*?\|\2\}|\w+|\S)/gs;
const PREBUILT = ["blib", "clib", "nlib", "cload"];
const EXAMPLE = 'A declaration reads {[ `v1 [ `kind (`std [ `src ["https://…/lib.zip"] ]) ] ]}';

function parse(text: string): Value | undefined {
  const tokens = [...text.matchAll(TOKEN)].flatMap((match) => match[1] ?? []).reverse();
  function value(): Value | undefined {
    const token = tokens.pop() ?? "";
    if (/^"./s.test(token)) return token.slice(1, -1).replace(/\\\r?\n\s*|\\(.)/g, "$1");
    if (/^\{./s.test(token)) return token.slice(token.indexOf("|") + 1, token.lastIndexOf("|"));
    if (/^\w/.test(token)) return token;
    if (/^`./.test(token)) {
      const argument = /^[;,\])]$/.test(tokens.at(-1) ?? "") ? [] : value();
      return argument === undefined ? undefined : { tag: token.slice(1), argument };
    }
    if (token !== "[" && token !== "(") return;
    const [separator, end] = token === "[" ? ";]" : ",)";
    const items: Value[] = [];
    while (tokens.at(-1) !== end) {
      const item = value();
      if (item === undefined) return;
      items.push(item);
      if (tokens.at(-1) === separator) tokens.pop();
      else if (tokens.at(-1) !== end) return;
    }
    tokens.pop();
    return token === "(" && items.length === 1 ? items[0] : items;
  }
  const spec = value();
  return tokens.pop() === "]" ? spec : undefined;
}

/** The arguments of every variant with this tag, at any depth. */
function argumentsOf(tag: string, value: Value): Value[] {
  if (typeof value === "string") return [];
  if (Array.isArray(value)) return value.flatMap((item) => argumentsOf(tag, item));
  return value.tag === tag ? [value.argument] : argumentsOf(tag, value.argument);
}

/** What a documentation comment says about a library. */
export type Spec =
  | { source: ArchiveSource }
  /**
   * An unusable declaration. If it is `prebuilt` (it offers only prebuilt archives), any valid
   * declaration of the library overrides it.
   */
  | { problem: DkError; prebuilt: boolean };

/** Reads the declaration in a documentation comment, if it holds one. */
export function parseSpec(comment: string, about: { id: string; where: string }): Spec | undefined {
  const start = SPEC_START.exec(comment);
  if (!start) return;
  const refuse = (reason: string, prebuilt = false): Spec => ({
    prebuilt,
    problem: new DkError(`Cannot use the declaration of ${about.id}: ${reason}`, {
      location: about.where,
      hint: prebuilt
        ? 'Add a `src archive to it, or give the library\'s source under "libraries" in dkproject.jsonc'
        : EXAMPLE,
    }),
  });
  const spec = parse(comment.slice(start.index + start[0].length));
  if (spec === undefined) return refuse("it is malformed");
  const [body] = argumentsOf("v1", spec);
  if (body === undefined) return refuse("only version `v1 is known");
  const urls = argumentsOf("src", body).flat();
  const problem = urls.map(urlProblem).find(Boolean);
  if (problem) return refuse(problem);
  if (urls.length > 0) return { source: { url: urls as string[] } };
  const kinds = PREBUILT.filter((kind) => argumentsOf(kind, body).flat().length > 0);
  if (kinds.length === 0) return refuse("it names no `src archive");
  return refuse(
    `it offers only prebuilt archives (${kinds.join(", ")}), which suit only the compiler that ` +
      "made them, and dk builds libraries from source",
    true,
  );
}

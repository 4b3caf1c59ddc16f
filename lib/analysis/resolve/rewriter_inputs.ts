// What rewriters add to the analysis of a source: the files that they read, and the branches that
// they drop.

import { fromBinaryString } from "../../base/bytes.ts";
import { rewritersFor } from "../../toolchain/findlib/rewriter_table.ts";
import { skeletonOf, withoutDropped } from "../conditionals.ts";
import { contentOf } from "../content.ts";
import { type NamedFile, namedFiles } from "../named_files.ts";
import type { Scanned } from "../source_reader.ts";
import { stringOf } from "../syntax/lexer.ts";
import type { Draft } from "./draft.ts";
import { tokensOf } from "./mentions.ts";
import type { Pass } from "./pass.ts";

const OPTCOMP = "ppx_optcomp";
const CONDITIONAL = /^%(optcomp\.)?if(n?def)?$/;
const READS_FILE = /import|include|blob|embed/;
/** The files that ppx_optcomp imports may import others. */
const OCAML_TEXT = /\.ml[hi]?$/;

/** Tells whether an extension is known to take a file name, or belongs to an unknown rewriter. */
function mayReadFile(syntax: string): boolean {
  return /^%(?!ocaml\.)/.test(syntax) &&
    (READS_FILE.test(syntax) || rewritersFor([syntax]).length === 0);
}

/**
 * The string that starts the payload of each extension that may read a file, as in
 * `[%blob "logo.png"]`.
 */
function namesIn(bytes: Uint8Array): { name: string; guess: boolean }[] {
  const tokens = tokensOf(bytes);
  return tokens.flatMap(({ kind }, at) => {
    if (!kind.startsWith("[%")) return [];
    let syntax = `%${tokens[++at]!.text}`;
    for (; tokens[at + 1]?.kind === "."; at += 2) syntax += `.${tokens[at + 2]!.text}`;
    const name = tokens[at + 1]?.kind === "STRING" ? stringOf(tokens[at + 1]!) : "";
    const isPath = /^[^\0\n]{1,200}$/.test(name) && mayReadFile(syntax);
    return isPath ? [{ name, guess: !READS_FILE.test(syntax) }] : [];
  });
}

/** A text of a source that has rewriters. */
interface Rewritten {
  readonly draft: Draft;
  readonly text: Scanned;
  readonly path?: string;
  readonly label: string;
  readonly rewriters: readonly string[];
}

function filesRead({ text, path, label }: Rewritten, { request }: Pass): NamedFile[] {
  if (!path || !text.outline.syntax.some(mayReadFile)) return [];
  return namedFiles({ path, label, bytes: text.bytes }, {
    witness: request.witness,
    read: (each) => request.reader.foreign({ path: each }),
    namesIn: (bytes, each) => each === path || OCAML_TEXT.test(each) ? namesIn(bytes) : [],
  });
}

/**
 * Records the files that the rewriters of a source read, and returns its text without the branches
 * that `[%%if]` drops. Until ppx_optcomp is installed, a source with branches gets an empty
 * outline, so that it adds no other dependency.
 */
export async function beforeRewriting(source: Rewritten, pass: Pass): Promise<Scanned> {
  const { draft, text, path, label, rewriters } = source, { reader, conditions } = pass.request;
  const files = filesRead(source, pass);
  draft.reads.push(...files);
  const hasBranches = text.outline.syntax.some((syntax) => CONDITIONAL.test(syntax));
  if (!conditions || !hasBranches || !rewriters.includes(OPTCOMP)) return text;
  if (!pass.packages.toolchain.packages.has(OPTCOMP)) {
    return {
      ...text,
      outline: { ...text.outline, items: [], syntax: ["%if"], settings: undefined },
    };
  }
  const bytes = text.bytes(), skeleton = skeletonOf(bytes);
  const content = contentOf(fromBinaryString(skeleton.text));
  const rewritten = await conditions({ label, content, files });
  // If a condition is invalid, leave it to the compiler, which reports it in the real source.
  if (rewritten === undefined) return text;
  const left = contentOf(withoutDropped(bytes, { skeleton, rewritten }));
  const outline = await reader.outline(left, { signature: draft.signature, name: path });
  return { ...text, ...left, outline };
}

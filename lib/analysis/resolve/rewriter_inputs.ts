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

/** An extension that is known to take a file's name, or one of a rewriter that dk does not know. */
function mayReadFile(syntax: string): boolean {
  return /^%(?!ocaml\.)/.test(syntax) &&
    (READS_FILE.test(syntax) || rewritersFor([syntax]).length === 0);
}

/** The strings that are the first word of such an extension, as in `[%blob "logo.png"]`. */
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
 * Notes the files that the rewriters of a source read, and gives its text without the branches that
 * `[%%if]` drops. Until ppx_optcomp is installed, nothing in it counts.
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
  // The compiler reports a wrong condition, at its place in the whole source.
  if (rewritten === undefined) return text;
  const left = contentOf(withoutDropped(bytes, { skeleton, rewritten }));
  const outline = await reader.outline(left, { signature: draft.signature, name: path });
  return { ...text, ...left, outline };
}

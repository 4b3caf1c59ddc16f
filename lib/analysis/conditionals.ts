// `[%%if]` and the related directives of ppx_optcomp. Only the branches that are kept may add
// dependencies, so the others are blanked before a source is outlined. dk does not evaluate the
// conditions. It runs the rewriter on a skeleton of the source, with a marker in each branch, and
// sees which markers survive.

import { fromBinaryString, toBinaryString } from "../base/bytes.ts";
import { tokensOf } from "./resolve/mentions.ts";
import type { Token } from "./syntax/lexer.ts";

const DIRECTIVE = /^(if|elif|(el)?ifn?def|else|endif|define|undef|import)$/;
const MARK = /\bdk_kept_(\d+)\b/g;
/** Anything but a line end or a line directive. */
const BLANKED = /^(#[ \t]*\d+[ \t]*".*)|[^\r\n]/gm;

/** The conditionals of a source, and nothing else. */
export interface Skeleton {
  readonly text: string;
  /** The offsets of the text that follows each directive, up to the next. */
  readonly stretches: readonly (readonly [start: number, end: number])[];
}

/** The index of the bracket that closes the one at `tokens[at]`. */
function closerOf(tokens: readonly Token[], at: number): number {
  for (let depth = 0; at < tokens.length - 1; at++) {
    const { kind } = tokens[at]!;
    if (kind.startsWith("[")) depth++;
    else if (kind === "]" && --depth === 0) break;
  }
  return at;
}

/** Builds an implementation that holds only the directives of a source, nested the same way. */
export function skeletonOf(bytes: Uint8Array): Skeleton {
  const source = toBinaryString(bytes), tokens = tokensOf(bytes);
  const lines: string[] = [], stretches: [number, number][] = [], blocks: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const { kind, start } = tokens[at]!;
    const name = tokens[at + (tokens[at + 1]?.text === "optcomp" ? 3 : 1)]?.text ?? "";
    // A `[%%define]` inside a structure is scoped to it, so the skeleton keeps the structures.
    if (/^(struct|sig|object|begin)$/.test(kind)) {
      blocks.push(kind);
      if (kind !== "begin") lines.push("module M = struct");
    } else if (kind === "end") {
      if (blocks.pop() !== "begin") lines.push("end");
    } else if (kind === "[%%" && DIRECTIVE.test(name)) {
      at = closerOf(tokens, at);
      const end = tokens[at]!.start + 1;
      if (stretches.length > 0) stretches.at(-1)![1] = start;
      lines.push(source.slice(start, end), `let dk_kept_${stretches.length} = ()`);
      stretches.push([end, end]);
    }
  }
  return { text: lines.join("\n") + "\n", stretches };
}

/** Blanks out each branch of a source whose marker is absent from the rewritten skeleton. */
export function withoutDropped(
  bytes: Uint8Array,
  { skeleton, rewritten }: { skeleton: Skeleton; rewritten: string },
): Uint8Array {
  const kept = new Set([...rewritten.matchAll(MARK)].map((match) => Number(match[1])));
  const result = Uint8Array.from(bytes);
  for (const [index, [start, end]] of skeleton.stretches.entries()) {
    if (kept.has(index)) continue;
    const text = toBinaryString(bytes.subarray(start, end));
    result.set(fromBinaryString(text.replace(BLANKED, (_, directive) => directive ?? " ")), start);
  }
  return result;
}

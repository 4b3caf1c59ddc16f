// odoc takes a module's description and `@canonical` name from a comment at the very top of the
// file, and it would show dk's header as if the user had written it. So sources are rearranged for
// odoc: first that comment, then the header between stop comments that hide it, then the rest.

import { Buffer } from "node:buffer";
import type { Analysis, Edge, Source, Unit } from "../../analysis/analysis.ts";
import { lineDirective } from "../../analysis/body.ts";
import { headerOf } from "../../build/header.ts";
import { lex, type Token } from "../../analysis/syntax/lexer.ts";
import { sha256 } from "../../base/hash.ts";

const STOP = "\n\n(**/**)\n\n";
const DOCUMENTATION = /^\(\*\*(?![*)]|\/\*\*\))/;

/** The first documentation comment, if it is about the module and not about its first item. */
function topComment(text: string): Token | undefined {
  const tokens = lex(text);
  const at = tokens.findIndex(({ kind, text }) => kind !== "COMMENT" || DOCUMENTATION.test(text));
  const comment = tokens[at]!, next = tokens[at + 1];
  if (!next || comment.kind !== "COMMENT") return;
  const gap = text.slice(comment.start + comment.text.length, next.start);
  return /\n\s*\n/.test(gap) || /^(EOF|open|\[@@@)$/.test(next.kind) ? comment : undefined;
}

function rearranged(unit: Unit, source: Source, shownAs: string | undefined): Source {
  const { scope, label } = source;
  if (!scope) return source;
  const header = headerOf(unit, source, source === unit.interface);
  const tag = shownAs ? `\n\n@canonical ${shownAs} ` : "";
  function body(): Uint8Array {
    const text = Buffer.from(source.body()).toString("latin1"), top = topComment(text);
    const { start = 0, line = 1, text: comment = "" } = top ?? {};
    const rest = text.slice(0, start) + comment.replace(/[^\n]/g, " ") +
      text.slice(start + comment.length);
    return Buffer.concat([
      Buffer.from(lineDirective(line, label)),
      Buffer.from(comment.slice(0, -2) || "(** ", "latin1"),
      Buffer.from(`${tag}*)${STOP}${header}${STOP}${lineDirective(1, label)}`),
      Buffer.from(rest, "latin1"),
    ]);
  }
  return {
    ...source,
    scope: { file: scope.file, local: new Map(), values: [], opens: [] },
    hash: sha256([source.hash, header, tag].join("\0")),
    body,
  };
}

/**
 * Copies an analysis with its sources rearranged for odoc. The units keep their names.
 *
 * @param shownAs The path under which a unit is documented, if that is not its own name.
 */
export function forOdoc(analysis: Analysis, shownAs: ReadonlyMap<Unit, string>): Analysis {
  const copies = new Map(analysis.units.map((unit) => [unit, { ...unit }]));
  const copyOf = (unit: Unit): Unit => copies.get(unit) ?? unit;
  for (const [unit, copy] of copies) {
    for (const part of ["interface", "implementation"] as const) {
      const source = unit[part];
      if (!source) continue;
      const uses = source.uses.map((edge): Edge => ({ ...edge, unit: copyOf(edge.unit) }));
      const { asScript } = source;
      copy[part] = {
        ...rearranged(unit, source, shownAs.get(unit)),
        uses,
        asScript: asScript && (() => ({ ...asScript(), uses })),
      };
    }
  }
  return { ...analysis, units: [...copies.values()], entries: analysis.entries.map(copyOf) };
}

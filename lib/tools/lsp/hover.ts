import type { Hover, Position } from "vscode-languageserver/node.js";
import type { MerlinRange } from "./merlin_text.ts";
import type { View } from "./view.ts";

/** Matches the messages that Merlin returns, unmarked, when it has no documentation. */
const NO_DOCUMENTATION = new RegExp(
  "^(No documentation available|Not a valid identifier|Not in environment|didn't manage to find" +
    "|Several source files)|^\\S+ (is a builtin|was supposed to be in|seems to originate from)" +
    "|^The documentation for .* originates in",
);

/** odoc's markup for code, emphasis and references, as Markdown. The rest stays text. */
export function markdownOf(documentation: string): string {
  const piece = /\{(?:@\w+)?\[([^]*?)\]\}|\{v\s([^]*?)\sv\}|\[((?:[^[\]]|\[[^[\]]*\])*)\]/;
  const markup = /\{!(?:[\w-]+[-:])?([^{}]*)\}|\{([bie])\s+([^{}]*)\}|[\\`*_<]/;
  return documentation.replace(
    new RegExp(`${piece.source}|${markup.source}`, "g"),
    (whole, block, verbatim, code, reference, style, styled) => {
      const lines = (block ?? verbatim)?.replace(/^\s*\n|\s+$/g, "");
      if (lines !== undefined) return `\n\`\`\`${block ? "ocaml" : ""}\n${lines}\n\`\`\`\n`;
      const span = code ?? reference;
      if (span !== undefined) return span.includes("`") ? `\`\` ${span} \`\`` : `\`${span}\``;
      const mark = style === "b" ? "**" : "*";
      return style ? mark + markdownOf(styled) + mark : `\\${whole}`;
    },
  );
}

/** The type of what lies at a position, and its documentation. */
export async function hover(view: View, position: Position): Promise<Hover | undefined> {
  const at = view.text.toMerlin(position);
  const [enclosing, comment] = await Promise.all([
    view.ask<(MerlinRange & { type: string })[]>("type-enclosing", "-position", at, "-index", "0"),
    view.ask<string>("document", "-position", at),
  ]);
  const innermost = enclosing?.[0], range = innermost && view.text.range(innermost);
  if (!range) return;
  const documentation = comment && !NO_DOCUMENTATION.test(comment) ? comment : "";
  const parts = [`\`\`\`ocaml\n${innermost.type}\n\`\`\``, markdownOf(documentation)];
  return { range, contents: { kind: "markdown", value: parts.filter(Boolean).join("\n\n") } };
}

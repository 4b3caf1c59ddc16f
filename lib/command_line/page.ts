/** A paragraph, lines to show as they are, or terms with their meanings. Code is in backquotes. */
export type Block = string | { lines: string[] } | { terms: [term: string, meaning: string][] };

/** A page of help, independent of its format. */
export interface Page {
  /** The command that it describes. */
  name: string;
  summary: string;
  version: string;
  sections: [title: string, blocks: Block[]][];
}

function wrap(text: string, indent: string, width: number): string {
  const lines: string[] = [];
  // A code span stays on one line.
  for (const word of text.match(/(?:`[^`]*`|\S)+/g) ?? []) {
    const fits = lines.length > 0 && lines.at(-1)!.length + word.length < width;
    lines.push(fits ? `${lines.pop()} ${word}` : indent + word);
  }
  return lines.join("\n");
}

/** Renders a page for a terminal. */
export function toPlain({ name, summary, sections }: Page): string {
  function render(block: Block): string {
    if (typeof block === "string") return wrap(block, "    ", 80);
    if ("lines" in block) return block.lines.map((line) => `        ${line}`).join("\n");
    return block.terms.map(([term, meaning]) => `    ${term}\n${wrap(meaning, "        ", 80)}`)
      .join("\n\n");
  }
  const all: Page["sections"] = [["Name", [`${name} - ${summary}`]], ...sections];
  return all.map(([title, blocks]) =>
    `${title.toUpperCase()}\n${blocks.map(render).join("\n\n")}\n`
  )
    .join("\n");
}

function escapeGroff(text: string): string {
  return text.replaceAll("\\", "\\e").replaceAll("-", "\\-").replaceAll('"', "\\(dq")
    .replaceAll("'", "\\(aq").replace(/\s+/g, " ").replace(/^\./, "\\&.")
    .replace(/`([^`]*)`/g, "\\fB$1\\fR");
}

/** Renders a page as the source of a man page. */
export function toGroff({ name, summary, version, sections }: Page): string {
  function render(block: Block): string[] {
    if (typeof block === "string") return [".P", escapeGroff(block)];
    if ("lines" in block) {
      return [".P", ".RS 4", ".nf", ...block.lines.map(escapeGroff), ".fi", ".RE"];
    }
    return block.terms.flatMap((
      [term, meaning],
    ) => [".TP 4", escapeGroff(`\`${term}\``), escapeGroff(meaning)]);
  }
  return [
    `.TH "${escapeGroff(name.toUpperCase())}" 1 "" "dk ${version}" "dk manual"`,
    ".nh",
    ".ad l",
    ".SH NAME",
    escapeGroff(`${name} - ${summary}`),
    ...sections.flatMap((
      [title, blocks],
    ) => [`.SH "${title.toUpperCase()}"`, ...blocks.flatMap(render)]),
    "",
  ].join("\n");
}

/** Renders a page as Markdown, laid out as `deno fmt` would. */
export function toMarkdown({ sections }: Page): string {
  function render(block: Block): string {
    if (typeof block === "string") return wrap(block, "", 100);
    if ("lines" in block) return ["```text", ...block.lines, "```"].join("\n");
    return block.terms.map(([term, meaning]) =>
      `-${wrap(`\`${term}\`: ${meaning}`, "  ", 100).slice(1)}`
    )
      .join("\n");
  }
  return sections.map(([title, blocks]) => `## ${title}\n\n${blocks.map(render).join("\n\n")}\n`)
    .join("\n");
}

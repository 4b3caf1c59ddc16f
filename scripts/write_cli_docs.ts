// Writes docs/cli.md from the option table: deno run -A scripts/write_cli_docs.ts

import { manual } from "../lib/command_line/manual.ts";
import { toMarkdown } from "../lib/command_line/page.ts";

/** What docs/cli.md must hold. */
export function cliDocs(): string {
  return `# The command line

\`dk --help\` shows this page, \`dk TOOL --help\` the part for one tool, and \`dk --help=groff\` the
source of a man page. \`deno run -A scripts/write_cli_docs.ts\` generates it from the option table.

${toMarkdown(manual("dk"))}`;
}

if (import.meta.main) Deno.writeTextFileSync(new URL("../docs/cli.md", import.meta.url), cliDocs());

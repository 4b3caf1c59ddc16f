import type { Content, Generate } from "../analysis/source_reader.ts";
import { DkError } from "../base/errors.ts";
import { makeParent } from "../base/files.ts";
import { log } from "../base/log.ts";
import { basename } from "../base/path.ts";
import { capture } from "../base/process.ts";
import { displayPath } from "./diagnostics.ts";
import { toolCommand, toolInputs, type Workshop } from "./workshop.ts";

/** Runs ocamllex on an `.mll` or ocamlyacc on an `.mly`, unless a trace has the result. */
export async function generateSource(
  workshop: Workshop,
  ...[{ label, path, content }, signature]: Parameters<Generate>
): Promise<Content> {
  const { values } = workshop.engine, isLexer = label.endsWith(".mll");
  const tool = isLexer ? "ocamllex" : "ocamlyacc";
  const { outputs } = await workshop.engine.obtain({
    key: `generate ${label}`,
    group: `generate ${basename(label)}`,
    label: `generate ${label}`,
    inputs: { "its source": content.hash, ...toolInputs(workshop, []) },
    async run() {
      // The tools cite their input as it is named, so it gets its label for a name.
      const cwd = workshop.makeFolder(), input = label.replace(/^[-/]|\.\.(?=\/)/g, "_");
      const stem = input.slice(0, -".mll".length);
      makeParent(`${cwd}/${input}`);
      Deno.writeFileSync(`${cwd}/${input}`, content.bytes());
      const args = isLexer ? ["-q", input] : [input];
      const { success, stderr } = await capture(toolCommand(workshop, { tool, args, cwd }));
      const shown = path ? displayPath(path) : label;
      const output = stderr.replaceAll(`"${input}"`, () => `"${shown}"`);
      if (!success) throw new DkError(`${tool} refuses "${shown}"`, { output });
      if (output) log.warn(`${shown}: ${output.trim()}`);
      const made = (isLexer ? ["ml"] : ["ml", "mli"])
        .map((extension) => [extension, values.adopt(`${cwd}/${stem}.${extension}`)]);
      return { outputs: Object.fromEntries(made), notes: {} };
    },
  });
  const hash = outputs[signature ? "mli" : "ml"]!;
  const bytes = values.read(hash);
  return { hash, size: bytes.length, bytes: () => bytes };
}

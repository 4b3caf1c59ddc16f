// Turns lexers and grammars into OCaml. A grammar goes to ocamlyacc, unless ocamlyacc rejects it or
// the program needs a feature that only Menhir has.

import type { Content } from "../analysis/content.ts";
import type { Generate } from "../analysis/source_reader.ts";
import { DkError } from "../base/errors.ts";
import { basename } from "../base/path.ts";
import { capture } from "../base/process.ts";
import { sourceKindOf } from "../base/source_kinds.ts";
import type { Outcome } from "../engine/trace.ts";
import { asArgument, stageFiles } from "./stage_files.ts";
import { KEEPS_WARNINGS, refusalBy, type ToolInput, warningsIn } from "./tool_messages.ts";
import { toolCommand, toolInputs, type Workshop } from "./workshop.ts";

const COMMENT_OR_STRING = /\(\*[^]*?\*\)|'(?:\\?")'|"(?:[^"\\]|\\[^])*"|\{(\w*)\|[^]*?\|\1\}/g;
const MENHIR_KEYWORD = /(?<![!$%&*+\-./:<=>?@^|~])\$((start|end|symbolstart)(pos|ofs)|s?loc)\b/;

/**
 * Tells whether ocamlyacc's output has a Menhir keyword such as `$startpos`, copied from an action.
 */
function namesMenhirKeyword(generated: string): boolean {
  const code = generated.replace(COMMENT_OR_STRING, " ");
  return MENHIR_KEYWORD.test(code) && !/\(\s*\$\s*\)/.test(code);
}

/** An outcome, and whether the tool has just run for it. */
type Generated = Outcome & { isFresh?: boolean };

/**
 * Runs ocamllex or ocamlyacc. A grammar that ocamlyacc rejects is cached too, as an outcome with no
 * outputs and the error in its notes.
 */
async function runGenerator(workshop: Workshop, tool: string, file: ToolInput): Promise<Generated> {
  const { label, content } = file;
  const { engine, engine: { values } } = workshop, isLexer = tool === "ocamllex";
  let isFresh = false;
  const outcome = await engine.obtain({
    key: `generate ${label} with ${tool}`,
    group: `generate ${basename(label)}`,
    label: `generate ${label}`,
    inputs: { "its source": content.hash, ...KEEPS_WARNINGS, ...toolInputs(workshop, []) },
    async run(): Promise<Outcome> {
      isFresh = true;
      // The tools cite their input by the name that they are given, so the copy is named by its
      // label.
      const root = workshop.makeFolder(), cwd = stageFiles(root, [{ label, bytes: content.bytes }]);
      const args = [...isLexer ? ["-q"] : [], asArgument(label)];
      const { success, stderr } = await capture(toolCommand(workshop, { tool, args, cwd, root }));
      if (!success) {
        if (!isLexer && /line \d+|no grammar/i.test(stderr)) {
          return { outputs: {}, notes: { refusal: stderr } };
        }
        throw refusalBy(tool, stderr, file);
      }
      const stem = `${cwd}/${label.slice(0, label.lastIndexOf("."))}`;
      const isForMenhir = !isLexer && namesMenhirKeyword(Deno.readTextFileSync(`${stem}.ml`));
      const made = (isLexer ? ["ml"] : ["ml", "mli"]).map((
        kind,
      ) => [kind, values.adopt(`${stem}.${kind}`)]);
      const notes = { ...isForMenhir && { menhir: "yes" }, ...stderr && { warnings: stderr } };
      return { outputs: Object.fromEntries(made), notes };
    },
  });
  return { ...outcome, isFresh };
}

/** The OCaml of a lexer or a grammar, from a trace if one has it. */
export async function generateSource(
  workshop: Workshop,
  ...[file, signature, options]: Parameters<Generate>
): Promise<Content> {
  const tool = sourceKindOf(file.label)!.language === "lexer" ? "ocamllex" : "ocamlyacc";
  const { menhir, incremental } = options ?? {};
  const { outputs, notes, isFresh = false }: Generated = menhir || incremental
    ? { outputs: {}, notes: {} }
    : await runGenerator(workshop, tool, file);
  const hash = outputs[signature ? "mli" : "ml"];
  if (hash && !notes.menhir) {
    const bytes = workshop.engine.values.read(hash);
    const warnings = warningsIn(notes.warnings ?? "", { files: [file], isFresh });
    return { hash, size: bytes.length, bytes: () => bytes, warnings };
  }
  const program = await workshop.ensureProgram("menhir").catch((error) => {
    if (!(error instanceof DkError) || !notes.refusal) throw error;
    const { message, output, place } = refusalBy(tool, notes.refusal, file);
    const hint = `If it is written for Menhir: ${error.message}${
      error.hint ? `\n${error.hint}` : ""
    }`;
    throw new DkError(message, { output, place, hint, cause: error });
  });
  const { standIn } = await import("./menhir.ts");
  return await standIn(workshop, { file, program, incremental: incremental === true }, signature);
}

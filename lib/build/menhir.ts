// Menhir needs the type of every symbol of a grammar, and lets the compiler infer them:
//
// 1. It writes a mock of the parser, which has the grammar's actions and nothing else. That stands
//    in for the parser in the analysis, since it names the same modules.
// 2. Once those modules are compiled, the compiler prints the mock's interface. A mistake in an
//    action shows here, in the grammar's own lines.
// 3. Menhir reads that answer, and writes the parser.

import { sourcesOf, type Unit } from "../analysis/analysis.ts";
import type { Content } from "../analysis/content.ts";
import { concatBytes } from "../base/bytes.ts";
import { DkError } from "../base/errors.ts";
import { sha256 } from "../base/hash.ts";
import { basename } from "../base/path.ts";
import { capture, type Finished } from "../base/process.ts";
import type { Outcome } from "../engine/trace.ts";
import { type Compilation, compileInputs, filesOf, groupOf, pathFlags } from "./compile_task.ts";
import { PLAIN_MESSAGES, sourceText, typingFlags } from "./compile_task.ts";
import { displayName } from "./display_name.ts";
import { asArgument, stageFiles } from "./stage_files.ts";
import { refusalBy, shownName, type ToolInput } from "./tool_messages.ts";
import { type InstalledProgram, Refused, toolCommand, type Workshop } from "./workshop.ts";

/** A grammar for Menhir. It is the `menhir` of the sources that stand in for its parser. */
export interface Grammar {
  readonly file: ToolInput;
  readonly program: InstalledProgram;
  /** Whether the parser gets the incremental interface, which needs the package menhirLib. */
  readonly incremental: boolean;
}

const MOCK = "dk_mock.ml", ANSWER = "dk_answer";
const INCREMENTAL_MEMBERS =
  "module MenhirInterpreter : MenhirLib.IncrementalEngine.INCREMENTAL_ENGINE\n" +
  "module Incremental : sig end\n";

/** A copy of a grammar in a folder of its own, where Menhir can run on it. */
class Copy {
  readonly cwd: string;
  /** The path of what Menhir writes, without its extension. */
  readonly stem: string;
  readonly #root: string;
  readonly #workshop: Workshop;
  readonly #grammar: Grammar;

  constructor(workshop: Workshop, grammar: Grammar) {
    const { label, content } = grammar.file;
    [this.#workshop, this.#grammar, this.#root] = [workshop, grammar, workshop.makeFolder()];
    this.cwd = stageFiles(this.#root, [{ label, bytes: content.bytes }]);
    this.stem = `${this.cwd}/${label.slice(0, label.lastIndexOf("."))}`;
  }

  menhir(...options: string[]): Promise<Finished> {
    const { file, program: { path, env } } = this.#grammar;
    const command = {
      program: path,
      args: [...options, asArgument(file.label)],
      cwd: this.cwd,
      env,
    };
    return capture(this.#workshop.confine(command, [path], this.#root));
  }
}

function recipeInputs({ file, program, incremental }: Grammar): Record<string, string> {
  return {
    "its grammar": file.content.hash,
    "Menhir": program.identity + (incremental ? " --table" : ""),
  };
}

/**
 * OCaml that names the same modules as the parser's implementation or interface will.
 *
 * @throws {DkError} If Menhir refuses the grammar.
 */
export async function standIn(
  workshop: Workshop,
  grammar: Grammar,
  signature: boolean,
): Promise<Content> {
  const { engine, engine: { values } } = workshop, { file, incremental } = grammar;
  const { outputs } = await engine.obtain({
    key: `generate the mock of ${file.label}`,
    group: `generate ${basename(file.label)}`,
    inputs: recipeInputs(grammar),
    async run() {
      const copy = new Copy(workshop, grammar);
      for (const options of [["--infer-write-query", MOCK], ["--only-tokens"]]) {
        const { success, stderr } = await copy.menhir(...options);
        if (!success) throw refusalBy("Menhir", stderr, file);
      }
      const mock = Deno.readFileSync(`${copy.cwd}/${MOCK}`);
      const symbols = new Set(new TextDecoder().decode(mock).match(/(?<=\bxv_)[a-z]\w*/g));
      const mli = concatBytes([
        Deno.readFileSync(`${copy.stem}.mli`),
        "\nexception Error\n",
        ...[...symbols].map((name) => `val ${name} : unit\n`),
        incremental ? INCREMENTAL_MEMBERS : "",
      ]);
      const ml = concatBytes([mock, incremental ? "\nopen! MenhirLib\n" : ""]);
      return { outputs: { ml: values.put(ml), mli: values.put(mli) }, notes: {} };
    },
  });
  const hash = outputs[signature ? "mli" : "ml"]!, bytes = values.read(hash);
  return { hash, size: bytes.length, bytes: () => bytes, menhir: grammar };
}

/**
 * Checks for a dependency cycle. A parser's interface is inferred from its actions, so it depends
 * on all that they use.
 *
 * @throws {DkError} If the interface of one of those modules needs the parser's.
 */
export function checkNoCycle(parser: Unit): void {
  const needsOf = (unit: Unit): Unit[] =>
    (unit.interface && !unit.interface.menhir ? [unit.interface] : sourcesOf(unit))
      .flatMap(({ uses }) => uses.map((edge) => edge.unit));
  const reached = new Set([parser]), { file } = parser.implementation!.menhir as Grammar;
  for (const unit of parser.interface?.menhir ? reached : []) {
    for (const needed of needsOf(unit)) {
      if (needed === parser) {
        throw new DkError(
          `The interface of ${displayName(unit)} uses the parser of "${
            shownName(file)
          }", whose actions need it`,
          {
            place: { path: file.path ?? file.label },
            hint: "Move what they share into a module of its own",
          },
        );
      }
      reached.add(needed);
    }
  }
}

/** Menhir reports conflicts with no location, so this adds the grammar's first line. */
function located(messages: string, label: string): string {
  const lines = messages.split(/^/m);
  const hasNoPlace = (line: string, i: number): boolean =>
    /^(Warning|Error)/.test(line) && !/^(File "|Warning)/.test(lines[i - 1] ?? "");
  return lines.map((line, i) => (hasNoPlace(line, i) ? `File "${label}", line 1:\n` : "") + line)
    .join("");
}

/**
 * Writes a grammar's parser, as the outputs `ml` and `mli`, with Menhir's `warnings` as a note.
 * `mock` is the compilation of the stand-in for the implementation, without its own interface.
 *
 * @throws {Refused} If the compiler or Menhir refuses the grammar.
 */
export function generateParser(workshop: Workshop, mock: Compilation): Promise<Outcome> {
  const { unit, source } = mock, grammar = source.menhir as Grammar, { label } = grammar.file;
  const { engine, engine: { values } } = workshop,
    flags = typingFlags(source).filter((f) => f !== "-short-paths");
  return engine.obtain({
    key: `generate ${label} with menhir`,
    group: groupOf(unit),
    label: `generate ${label}`,
    inputs: {
      ...recipeInputs(grammar),
      ...compileInputs(mock, workshop),
      "a flag": sha256(flags.join(" ")),
    },
    async run() {
      const cwd = workshop.makeFolder(), paths = pathFlags(mock);
      for (const [name, hash] of filesOf(mock)) values.expose(hash, cwd, name);
      Deno.writeFileSync(`${cwd}/${unit.name}.ml`, sourceText(unit, source, false));
      const args = [
        ...flags,
        "-w",
        "-a",
        "-alert",
        "-all",
        ...PLAIN_MESSAGES,
        ...paths.flags,
        "-i",
        `${unit.name}.ml`,
      ];
      const inferred = await capture(
        toolCommand(workshop, { tool: "ocamlc", args, cwd, reads: paths.reads }),
      );
      if (!inferred.success) {
        throw new Refused(inferred.stderr || `ocamlc ended with status ${inferred.code}\n`);
      }
      const copy = new Copy(workshop, grammar);
      Deno.writeTextFileSync(`${copy.cwd}/${ANSWER}`, inferred.stdout);
      const { success, code, stderr } = await copy.menhir(
        ...grammar.incremental ? ["--table"] : [],
        "--infer-read-reply",
        ANSWER,
      );
      const messages = located(stderr, label);
      if (!success) throw new Refused(messages || `menhir ended with status ${code}\n`);
      const outputs = {
        ml: values.adopt(`${copy.stem}.ml`),
        mli: values.adopt(`${copy.stem}.mli`),
      };
      return { outputs, notes: { ...messages && { warnings: messages } } };
    },
  });
}

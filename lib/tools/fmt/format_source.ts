import { Buffer } from "node:buffer";
import { scan } from "../../analysis/syntax/scanner.ts";
import { DkError } from "../../base/errors.ts";
import { readTextIfExists, statIfExists } from "../../base/files.ts";
import { dirname, join } from "../../base/path.ts";
import { pipeThrough } from "../../base/pipe_through.ts";
import type { Command } from "../../base/process.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import { displayPath } from "../../build/display_name.ts";

/** The program `ocamlformat`, and the variables that it needs. */
export type Formatter = Pick<Command, "program" | "env">;

const BYTE_ORDER_MARK = Buffer.from("\ufeff");
/** The files that mark a project's root, above which ocamlformat does not look for settings. */
const ROOT_MARKS = [".git", ".hg", "dune-project"];

/** Why ocamlformat cannot be given a file, if it cannot. */
export function whyUnformattable(path: string): string | undefined {
  const language = sourceKindOf(path)?.language ?? "ocaml";
  if (language !== "ocaml") return `ocamlformat cannot read a ${language}`;
  if (/\.cppo\.mli?$/.test(path)) return "ocamlformat cannot read cppo's directives";
}

/** The value that the nearest `.ocamlformat` above a file gives an option. */
export function configured(path: string, option: string): string | undefined {
  for (let dir = dirname(path);; dir = dirname(dir)) {
    const text = readTextIfExists(join(dir, ".ocamlformat")) ?? "";
    const value = new RegExp(`^[ \\t]*${option}[ \\t]*=[ \\t]*([^\\s#]+)`, "m").exec(text)?.[1];
    const isRoot = dir === dirname(dir) || ROOT_MARKS.some((m) => statIfExists(join(dir, m)));
    if (value || isRoot) return value;
  }
}

function directivesOf(source: Buffer): string {
  const { items } = scan(source.toString("latin1").replace(/^#!.*/, ""), {
    signature: false,
    watched: new Set(),
  });
  return JSON.stringify(items.flatMap((i) => i.kind === "directive" ? [[i.name, i.argument]] : []));
}

/**
 * A source as ocamlformat lays it out, under the settings for the file at `path`.
 *
 * @throws {DkError} If ocamlformat cannot parse it.
 */
export async function formatSource(
  source: Uint8Array,
  { path, formatter }: { path: string; formatter: Formatter },
): Promise<Uint8Array> {
  const whole = Buffer.from(source), shown = displayPath(path);
  if (whole.includes(0)) {
    throw new DkError(`"${shown}" is UTF-16 or binary`, { hint: "Save it as UTF-8" });
  }
  const mark = whole.subarray(0, whole.indexOf(BYTE_ORDER_MARK) === 0 ? BYTE_ORDER_MARK.length : 0);
  const text = whole.subarray(mark.length), isInterface = path.endsWith(".mli");
  const keepsCrlf = text[text.indexOf("\n") - 1] === 13 && !configured(path, "line-endings");
  const args = [
    "--enable-outside-detected-project",
    "--no-version-check",
    ...keepsCrlf ? ["--line-endings=crlf"] : [],
    isInterface ? "--intf" : "--impl",
    `--name=${path}`,
    "-",
  ];
  let result = await pipeThrough({ ...formatter, args }, text);
  // ocamlformat treats "effect" as a keyword only if it is told the OCaml version.
  if (!result.success && text.includes("effect") && !configured(path, "ocaml-version")) {
    const newer = await pipeThrough({ ...formatter, args: ["--ocaml-version=5.3", ...args] }, text);
    if (newer.success) result = newer;
  }
  const { success, stdout, stderr } = result;
  if (!success) {
    const output = stderr.replace(/^ocamlformat: ignoring .*\n/m, "").replaceAll(path, () => shown);
    throw new DkError(`Cannot format "${shown}"`, { output });
  }
  // ocamlformat prints nothing for a file that .ocamlformat-ignore lists.
  if (stdout.length === 0 && text.toString().trim() !== "") return source;
  const formatted = Buffer.from(stdout);
  if (!isInterface && directivesOf(formatted) !== directivesOf(text)) {
    throw new DkError(`Cannot format "${shown}" and keep its directives`, {
      hint: 'Put ";;" before and after each directive',
    });
  }
  return Buffer.concat([mark, formatted]);
}

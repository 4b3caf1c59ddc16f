// Code is handled as one character a byte, so that a file in any encoding keeps its strings.

import { Buffer } from "node:buffer";
import { lex, PREAMBLE } from "../analysis/syntax/lexer.ts";
import { MAX_SOURCE_BYTES } from "../analysis/limits.ts";
import { areaOf, storeLockOf } from "../base/data_home.ts";
import { locationIn } from "../base/decode_text.ts";
import { getEnv, isWhollyGranted } from "../base/env.ts";
import { DkError } from "../base/errors.ts";
import { readIfExists, readInto, statIfExists, writeAtomically } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { lock } from "../base/lock.ts";
import { join } from "../base/path.ts";
import { capture } from "../base/process.ts";
import { makeScratch } from "../base/scratch.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import { loadProject } from "../project/load_project.ts";
import { findProgram, foldersOf } from "../toolchain/compiler.ts";
import { normalForm } from "./adhoc_normal_form.ts";
import type { Entry, Settings } from "./settings.ts";

const NO_BREAK_SPACE = "\xc2\xa0";
const STANDARD_INPUT = "<stdin>";

/** The code of one option, or where it is: an absolute path, a URL, or `-` for standard input. */
export type AdhocOption = { kind: "struct" | "expression" } & ({ code: string } | { at: string });

type AdhocEntry = Entry & { kind: "adhoc" };

/** An adhoc module in its two forms, normalised and as typed, which compile to the same program. */
export interface AdhocModule {
  /** Saves the form that does not depend on layout. */
  normal(): Promise<AdhocEntry>;
  /** Saves the form whose lines and columns are those that the user typed. */
  asTyped(): Promise<AdhocEntry>;
}

interface Piece {
  kind: AdhocOption["kind"];
  /** What line directives call it. */
  label: string;
  code: string;
}

interface Statement {
  label: string;
  /** Its part of the module. */
  text: string;
  /** The text that error messages quote for `label`. */
  shown: string;
}

function tooLarge(location: string): DkError {
  return new DkError(`The code is over the limit of ${MAX_SOURCE_BYTES >> 20} MiB`, { location });
}

function readStandardInput(): Uint8Array {
  const bytes = readInto(Deno.stdin, new Uint8Array(MAX_SOURCE_BYTES + 1));
  if (bytes.length > MAX_SOURCE_BYTES) throw tooLarge(STANDARD_INPUT);
  return bytes;
}

async function read(location: string, settings: Settings): Promise<Uint8Array> {
  const { policy: flags, witness, offline } = settings;
  if (location === "-") {
    witness.unrepeatable();
    return readStandardInput();
  }
  if (URL.canParse(location) && !/^[A-Za-z]:[\\/]/.test(location)) {
    const { fetchCode } = await import("../net/fetch_code.ts");
    const project = await loadProject(settings.projectDir, settings);
    return await fetchCode(location, { flags, project, witness, offline });
  }
  if (witness.file(location).size > MAX_SOURCE_BYTES) throw tooLarge(location);
  if (!statIfExists(location)?.isFile) witness.unrepeatable();
  return Deno.readFileSync(location);
}

/**
 * Removes what pasted code may have but a module cannot: a byte order mark, a `#!` line, no-break
 * spaces, and the `;;` after an expression. Line numbers are kept.
 */
function clean({ kind, label, code }: Piece): string {
  if (code.includes("\0")) {
    throw new DkError("The code is UTF-16, or no text", {
      location: label,
      hint: "Save it as UTF-8",
    });
  }
  let text = code.replace(PREAMBLE, "");
  const tokens = lex(`${text}\n;`).slice(0, -1);
  const last = tokens.pop()!;
  if (last.kind !== ";") {
    throw new DkError(`This ${last.kind.toLowerCase()} is not closed`, {
      location: locationIn(label, text, last.start),
    });
  }
  const final = tokens.findLast((token) => token.kind !== "COMMENT");
  for (const token of tokens) {
    const blank = token === final && token.kind === ";;" && kind === "expression"
      ? ";;"
      : NO_BREAK_SPACE;
    if (token.kind === "STRING" || !token.text.includes(blank)) continue;
    text = text.slice(0, token.start) + token.text.replaceAll(blank, "  ") +
      text.slice(token.start + token.text.length);
  }
  return text.replace(/[\0- ]+$/, "");
}

/**
 * Makes a piece a statement of the module. The statement ends on the piece's last line, so that a
 * syntax error found only there still points into the option.
 */
function frame({ kind, label, code }: Piece, earlier: Piece[]): Statement {
  const directive = `# 1 "${label}"\n`;
  if (kind === "struct") return { label, text: `${directive}${code} ;;\n`, shown: `${code}   ` };
  const follows = earlier.some((piece) =>
    piece.kind === "expression" || lex(piece.code).some(({ text }) => text === "__init")
  );
  const head = `let __init context = ${follows ? "__init" : "ignore"} context; let () =\n`;
  const tail = " in () ;;";
  const text = `${directive}${head}${directive}${code}${tail}\n`;
  return { label, text, shown: code + " ".repeat(tail.length) };
}

/** Formats a statement with ocamlformat, if that is installed and can parse it. */
async function ocamlformat(statement: Statement, dataHome: string): Promise<Statement> {
  const program = isWhollyGranted("run") && isWhollyGranted("read") &&
    findProgram("ocamlformat", foldersOf(getEnv("PATH")));
  if (!program) return statement;
  const { label, text } = statement, directive = `# 1 "${label}"\n`;
  using scratch = makeScratch(dataHome);
  const file = join(scratch.path, "adhoc.ml");
  Deno.writeFileSync(file, Buffer.from(text.replaceAll(directive, ""), "latin1"));
  const args = ["--enable-outside-detected-project", "--disable-conf-files", "--inplace", file];
  if (!(await capture({ program, args })).success) return statement;
  const shown = Buffer.from(Deno.readFileSync(file)).toString("latin1");
  return { label, text: `${directive}${shown};;\n`, shown };
}

async function save(statements: Statement[], dataHome: string): Promise<AdhocEntry> {
  const bytes = Buffer.from(statements.map(({ text }) => text).join(""), "latin1");
  const key = sha256(bytes).slice(0, 32);
  const path = join(areaOf(dataHome, "adhoc"), key, LOOSE_LIBRARY, "Adhoc.ml");
  using _ = await lock(storeLockOf(dataHome), { shared: true, waitingFor: "dk gc to finish" });
  if (!bytes.equals(readIfExists(path) ?? new Uint8Array())) writeAtomically(path, bytes);
  const origins = statements.map((
    { label, shown },
  ) => [label, Buffer.from(shown, "latin1").toString()]);
  return { kind: "adhoc", path, origins: Object.fromEntries(origins) };
}

function labelOf(kind: Piece["kind"], index: number, all: { kind: Piece["kind"] }[]): string {
  const count = (pieces: typeof all): number =>
    pieces.filter((other) => other.kind === kind).length;
  const option = kind === "struct" ? "-S" : "-U";
  return count(all) > 1 ? `${option} #${count(all.slice(0, index + 1))}` : option;
}

/**
 * Gathers adhoc code into the module `ZzZz_Zz.Adhoc`. `options` are in the order in which they run.
 *
 * @throws {DkError} If code cannot be read or fetched, or a string or comment in it is not closed.
 */
export async function gatherAdhoc(
  options: AdhocOption[],
  settings: Settings,
): Promise<AdhocModule> {
  const pieces: Piece[] = [];
  for (const [index, option] of options.entries()) {
    const { kind } = option;
    const bytes = "at" in option
      ? Buffer.from(await read(option.at, settings))
      : Buffer.from(option.code);
    // A line directive has no escapes.
    const label = "at" in option
      ? option.at.replace(/^-$/, STANDARD_INPUT).replace(
        /[^ -~]|["\\]/g,
        (c) => c === "\\" ? "/" : "?",
      )
      : labelOf(kind, index, options);
    pieces.push({ kind, label, code: clean({ kind, label, code: bytes.toString("latin1") }) });
  }
  const frameAll = (all: Piece[]): Statement[] =>
    all.map((piece, index) => frame(piece, all.slice(0, index)));
  const { dataHome } = settings;
  return {
    async normal(): Promise<AdhocEntry> {
      const plain = pieces.map(({ kind, code }, index) => ({
        kind,
        label: labelOf(kind, index, pieces),
        code: normalForm(code),
      }));
      return await save(
        await Promise.all(frameAll(plain).map((each) => ocamlformat(each, dataHome))),
        dataHome,
      );
    },
    asTyped: () => save(frameAll(pieces), dataHome),
  };
}

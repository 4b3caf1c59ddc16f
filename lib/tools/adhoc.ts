// Code is handled as one character a byte, so that a file in any encoding keeps its strings.

import { Buffer } from "node:buffer";
import { lex } from "../analysis/lexer.ts";
import { MAX_SOURCE_BYTES } from "../analysis/limits.ts";
import { areaOf } from "../base/data_home.ts";
import { locationIn } from "../base/decode_text.ts";
import { DkError } from "../base/errors.ts";
import { readIfExists, statIfExists, writeAtomically } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { join } from "../base/path.ts";
import { capture } from "../base/process.ts";
import { makeScratch } from "../base/scratch.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import { loadProject } from "../project/load_project.ts";
import { normalForm } from "./adhoc_normal_form.ts";
import type { Entry, Settings } from "./settings.ts";

const NO_BREAK_SPACE = "\xc2\xa0";

/** The code of one option, or the absolute path or URL where it is. */
export type AdhocOption = { kind: "struct" | "expression" } & ({ code: string } | { at: string });

/** An adhoc module in its two forms, which compile to the same program. */
export interface AdhocModule {
  /** Saves the form that does not depend on layout. */
  normal(): Promise<Entry & { kind: "adhoc" }>;
  /** Saves the form whose lines and columns are those that the user typed. */
  asTyped(): Entry & { kind: "adhoc" };
}

interface Piece {
  kind: AdhocOption["kind"];
  /** What line directives call it. */
  label: string;
  code: string;
}

async function read(location: string, settings: Settings): Promise<Uint8Array> {
  const { policy: flags, witness, offline } = settings;
  if (URL.canParse(location) && !/^[A-Za-z]:[\\/]/.test(location)) {
    const { fetchCode } = await import("../net/fetch_code.ts");
    const project = await loadProject(settings.projectDir, settings);
    return await fetchCode(location, { flags, project, witness, offline });
  }
  if (witness.file(location).size > MAX_SOURCE_BYTES) {
    throw new DkError(`The file is over the limit of ${MAX_SOURCE_BYTES} bytes`, { location });
  }
  if (!statIfExists(location)?.isFile) witness.unrepeatable();
  return Deno.readFileSync(location);
}

/** Blanks what may surround pasted code but cannot stand inside a module. Positions are kept. */
function clean({ kind, label, code }: Piece): string {
  if (code.includes("\0")) {
    throw new DkError("The code is UTF-16, or no text", {
      location: label,
      hint: "Save it as UTF-8",
    });
  }
  let text = code.replace(/^(\xef\xbb\xbf)?(#!.*)?/, "");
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
 * What goes before and after a piece. The end is on the piece's last line, so that a syntax error
 * found only there still points into the option.
 */
function frame(piece: Piece, earlier: Piece[]): [before: string, after: string] {
  if (piece.kind === "struct") return ["", " ;;"];
  const follows = earlier.some(({ kind, code }) =>
    kind === "expression" || lex(code).some((token) => token.text === "__init")
  );
  return [`let __init context = ${follows ? "__init" : "ignore"} context; let () =`, " in () ;;"];
}

/** Formats statements with ocamlformat, if it is installed and can parse them. */
async function ocamlformat(code: string, dataHome: string): Promise<string | undefined> {
  if (Deno.permissions.querySync({ name: "run", command: "ocamlformat" }).state !== "granted") {
    return;
  }
  using scratch = makeScratch(dataHome);
  const file = join(scratch.path, "adhoc.ml");
  Deno.writeFileSync(file, Buffer.from(code, "latin1"));
  const args = ["--enable-outside-detected-project", "--disable-conf-files", "--inplace", file];
  const result = await capture({ program: "ocamlformat", args }).catch(() => undefined);
  if (result?.success) return Buffer.from(Deno.readFileSync(file)).toString("latin1");
}

function save(text: string, pieces: Piece[], dataHome: string): Entry & { kind: "adhoc" } {
  const bytes = Buffer.from(text, "latin1");
  const key = sha256(bytes).slice(0, 32);
  const path = join(areaOf(dataHome, "adhoc"), key, LOOSE_LIBRARY, "Adhoc.ml");
  if (!bytes.equals(readIfExists(path) ?? new Uint8Array())) writeAtomically(path, bytes);
  const origins = pieces.map(({ label, code }) => [label, Buffer.from(code, "latin1").toString()]);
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
      ? option.at.replace(/[^ -~]|["\\]/g, (c) => c === "\\" ? "/" : "?")
      : labelOf(kind, index, options);
    pieces.push({ kind, label, code: clean({ kind, label, code: bytes.toString("latin1") }) });
  }
  const frames = pieces.map((piece, index) => frame(piece, pieces.slice(0, index)));
  return {
    async normal(): Promise<Entry & { kind: "adhoc" }> {
      const formatted: Piece[] = [];
      for (const [index, { kind, code }] of pieces.entries()) {
        const [before, after] = frames[index]!;
        const plain = `${before}\n${normalForm(code)}${after}`.trimStart();
        const pretty = await ocamlformat(plain, settings.dataHome);
        formatted.push({
          kind,
          label: labelOf(kind, index, pieces),
          code: pretty ? `${pretty};;` : plain,
        });
      }
      const text = formatted.map(({ label, code }) => `# 1 "${label}"\n${code}\n`).join("");
      return save(text, formatted, settings.dataHome);
    },
    asTyped(): Entry & { kind: "adhoc" } {
      const text = pieces.map(({ label, code }, index) => {
        const [before, after] = frames[index]!;
        return `# 1 "${label}"\n${before}\n# 1 "${label}"\n${code}${after}\n`;
      });
      return save(text.join(""), pieces, settings.dataHome);
    },
  };
}

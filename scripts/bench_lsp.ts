// Times the language server's answers in the script that reaches every module of a large project.
//
//     deno run -A scripts/bench_lsp.ts [--modules 500] [--runs 21] [--data-home DIR]
//
// The status is 1 if the median hover takes longer than its target.

import { spawn } from "node:child_process";
import { parseArgs } from "@std/cli/parse-args";
import { toFileUrl } from "@std/path";
import * as lsp from "vscode-languageserver/node.js";
import { print } from "../lib/base/log.ts";
import { resolve } from "../lib/base/path.ts";
import { writeSyntheticProject } from "./synthetic_project.ts";
import { dkCommand, median } from "./timing.ts";

const HOVER_TARGET_MS = 100;

async function millisecondsOf(action: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** One open file of a running server. */
class EditedFile {
  readonly #connection: lsp.ProtocolConnection;
  readonly #uri: string;
  readonly #original: string;
  #version = 0;

  constructor(connection: lsp.ProtocolConnection, path: string) {
    this.#connection = connection;
    this.#uri = toFileUrl(path).href;
    this.#original = Deno.readTextFileSync(path);
  }

  /** Opens or edits the file so that it ends with `addition`. Resolves to the next diagnostics. */
  edit(addition: string): Promise<lsp.Diagnostic[]> {
    const text = this.#original + addition, version = ++this.#version;
    const textDocument = { uri: this.#uri, languageId: "ocaml", version, text };
    const method = version === 1 ? "textDocument/didOpen" : "textDocument/didChange";
    this.#connection.sendNotification(method, { textDocument, contentChanges: [{ text }] });
    return new Promise((resolve) =>
      this.#connection.onNotification(lsp.PublishDiagnosticsNotification.type, (params) => {
        resolve(params.diagnostics);
      })
    );
  }

  /** Sends a request at the last use of `.value`, and checks that the answer contains `word`. */
  async ask(method: string, word: string): Promise<void> {
    const lines = this.#original.slice(0, this.#original.lastIndexOf(".value") + 3).split("\n");
    const position = { line: lines.length - 1, character: lines.at(-1)!.length };
    const params = { textDocument: { uri: this.#uri }, position };
    const answer = JSON.stringify(
      await this.#connection.sendRequest(`textDocument/${method}`, params),
    );
    if (!answer.includes(word)) throw new Error(`The answer to ${method} is ${answer}`);
  }
}

async function measure(file: EditedFile, runs: number): Promise<Record<string, number>> {
  async function repeated(action: (run: number) => Promise<number>): Promise<number> {
    const times = [];
    for (let run = 0; run < runs; run++) times.push(await action(run));
    return median(times);
  }
  const asking = (method: string, word: string) => (): Promise<number> =>
    millisecondsOf(() => file.ask(method, word));
  async function typeError(text: string): Promise<void> {
    if ((await file.edit(text)).length !== 1) throw new Error(`No error was found in ${text}`);
  }
  return {
    "opening, with nothing built": await millisecondsOf(() => file.edit("")),
    "hover": await repeated(asking("hover", "int")),
    "hover straight after a key": await repeated((run) => {
      file.edit(`let typed = ${run}\n`);
      return asking("hover", "int")();
    }),
    "definition": await repeated(asking("definition", "BenchPart")),
    "completion": await repeated(asking("completion", "value")),
    "diagnostics after a key": await repeated((run) =>
      millisecondsOf(() => typeError(`let typed : string = ${run}\n`))
    ),
    "diagnostics after naming another module": await repeated((run) =>
      millisecondsOf(() => typeError(`let typed : string = BenchPart0_Std.M${run}.salt\n`))
    ),
  };
}

async function main(dir: string): Promise<number> {
  const options = parseArgs(Deno.args, { default: { modules: 500, runs: 21 } });
  writeSyntheticProject(dir, Number(options.modules));
  const dataHome = resolve(String(options["data-home"] ?? `${dir}/home`));
  const { program, args, cwd, env } = dkCommand(["--lsp"], { cwd: `${dir}/dk`, dataHome });
  const stdio: ["pipe", "pipe", "inherit"] = ["pipe", "pipe", "inherit"];
  const server = spawn(program, args, { cwd, env: { ...Deno.env.toObject(), ...env }, stdio });
  const ended = new Promise((resolve) => server.on("close", resolve));
  const connection = lsp.createProtocolConnection(server.stdout, server.stdin);
  connection.listen();
  try {
    await connection.sendRequest("initialize", { rootUri: toFileUrl(cwd!).href, capabilities: {} });
    // The first document installs the compiler and Merlin, which is not timed.
    Deno.writeTextFileSync(`${cwd}/first.ml`, "");
    await new EditedFile(connection, `${cwd}/first.ml`).edit("");
    const file = new EditedFile(connection, `${cwd}/src/BenchApp_Std/Main.ml`);
    const times = await measure(file, Number(options.runs));
    for (const [what, ms] of Object.entries(times)) {
      print(`${what}, ${options.modules} modules: ${ms.toFixed(0)} ms\n`);
    }
    return times.hover! <= HOVER_TARGET_MS ? 0 : 1;
  } finally {
    await connection.sendRequest("shutdown");
    await connection.sendNotification("exit");
    await ended;
    connection.dispose();
  }
}

if (import.meta.main) {
  const dir = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "dk-bench-" }));
  try {
    Deno.exitCode = await main(dir);
  } finally {
    Deno.removeSync(dir, { recursive: true });
  }
}

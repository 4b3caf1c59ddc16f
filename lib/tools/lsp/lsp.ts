// The language server. Editors name files by URI; the rest of this folder uses real paths.

import process from "node:process";
import * as lsp from "vscode-languageserver/node.js";
import { messageOf } from "../../base/errors.ts";
import { print } from "../../base/log.ts";
import { basename } from "../../base/path.ts";
import { asDkError, report } from "../../base/report.ts";
import { makeScratch } from "../../base/scratch.ts";
import { VERSION } from "../../base/version.ts";
import type { Settings } from "../../workspace/settings.ts";
import { CAPABILITIES, serveFeatures } from "./features.ts";
import { Merlin } from "./merlin.ts";
import { withProgress } from "./progress.ts";
import { Projects } from "./projects.ts";
import { Session } from "./session.ts";
import { Uris } from "./uris.ts";
import { Views } from "./views.ts";

/** The language ids, other than OCaml's, that editors send to any OCaml server. */
const OTHER_LANGUAGES = /^(reason|dune|opam)|mlx$/;

/** Serves an editor on standard input and output, until it says `exit` or goes away. */
export async function run(settings: Settings): Promise<number> {
  using scratch = makeScratch(settings.dataHome);
  using merlin = new Merlin(scratch.path);
  const connection = lsp.createProtocolConnection(process.stdin, process.stdout);
  const projects = new Projects(settings), uris = new Uris(scratch.path), told = new Set<string>();
  /** Sending fails if the editor has disconnected, and nothing can be done about that. */
  const ignore = (): void => {};
  function tell(message: string, type: lsp.MessageType = lsp.MessageType.Info): void {
    if (told.has(message)) return;
    told.add(message);
    connection.sendNotification(lsp.ShowMessageNotification.type, { type, message }).catch(ignore);
  }
  /** Prints an error, and gives what the editor is to show for it. */
  function explain(error: unknown): string {
    report(error);
    const problem = asDkError(error);
    if (!problem) return `This is a bug in dk, whose log has more: ${messageOf(error)}`;
    return [problem.message, problem.output?.trim(), problem.hint].filter(Boolean).join("\n");
  }

  let client: lsp.ClientCapabilities = {}, isShutDown = false;
  const views = new Views({ settingsFor: (path) => projects.settingsFor(path), merlin, tell });
  using session = new Session({
    dir: scratch.path,
    makeViews: (request) => {
      const work = views.make(request), title = `Preparing ${basename(request.paths[0]!)}`;
      return client.window?.workDoneProgress ? withProgress(work, { connection, title }) : work;
    },
    publish(path, diagnostics): void {
      const published = { uri: uris.uriOf(path), diagnostics };
      connection.sendNotification(lsp.PublishDiagnosticsNotification.type, published).catch(ignore);
    },
    fail: (error) => tell(explain(error), lsp.MessageType.Error),
  });

  connection.onRequest(lsp.InitializeRequest.type, (params): lsp.InitializeResult => {
    client = params.capabilities;
    const roots = params.workspaceFolders?.map(({ uri }) => uri) ?? [params.rootUri];
    projects.roots = roots.flatMap((uri) => uri?.startsWith("file:") ? [uris.pathOf(uri)] : []);
    return { capabilities: CAPABILITIES, serverInfo: { name: "dk", version: VERSION } };
  });
  connection.onNotification(lsp.DidOpenTextDocumentNotification.type, ({ textDocument }) => {
    if (OTHER_LANGUAGES.test(textDocument.languageId)) return;
    session.update(uris.open(textDocument.uri), { text: textDocument.text, isSaved: true });
  });
  connection.onNotification(lsp.DidChangeTextDocumentNotification.type, (params) => {
    const text = params.contentChanges.at(-1)?.text;
    session.update(uris.pathOf(params.textDocument.uri), { text, isSaved: false });
  });
  connection.onNotification(lsp.DidSaveTextDocumentNotification.type, ({ textDocument }) => {
    session.update(uris.pathOf(textDocument.uri), { isSaved: true });
  });
  connection.onNotification(lsp.DidCloseTextDocumentNotification.type, ({ textDocument }) => {
    session.close(uris.pathOf(textDocument.uri));
  });
  serveFeatures(connection, { session, projects, uris, explain, client: () => client });
  connection.onRequest(lsp.ShutdownRequest.type, async () => {
    isShutDown = true;
    await session.finish();
  });

  const { promise: ended, resolve: end } = Promise.withResolvers<void>();
  connection.onNotification(lsp.ExitNotification.type, end);
  // Messages that arrived before the end of the input may still be queued.
  process.stdin.once("end", () => setTimeout(end, 100));
  const signals: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  for (const signal of signals) Deno.addSignalListener(signal, end);
  connection.listen();
  await ended;
  for (const signal of signals) Deno.removeSignalListener(signal, end);
  connection.dispose();
  return isShutDown ? 0 : 1;
}

/** Stands in for ocaml-lsp, the only server that some editors start. They run `--version` first. */
export async function runAsOcamlLsp(settings: Settings, args: readonly string[]): Promise<number> {
  if (!args.includes("--version")) {
    return await run({ ...settings, generator: undefined, buildActions: "confined or skipped" });
  }
  print(`${VERSION}\n`);
  return 0;
}

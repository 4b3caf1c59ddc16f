// The requests that the server answers, in the protocol's terms.

import * as lsp from "vscode-languageserver/node.js";
import { listSources } from "../../analysis/list_sources.ts";
import { dirname } from "../../base/path.ts";
import { formatSource, whyUnformattable } from "../fmt/format_source.ts";
import { openFormatter } from "../fmt/open_formatter.ts";
import { complete } from "./completion.ts";
import { type Destination, locate } from "./definition.ts";
import { folderModules } from "./folder_modules.ts";
import { hover } from "./hover.ts";
import type { Projects } from "./projects.ts";
import { occurrences, references } from "./references.ts";
import type { Session } from "./session.ts";
import { symbols } from "./symbols.ts";
import type { Uris } from "./uris.ts";
import type { View } from "./view.ts";

/** What the server tells an editor that it can do. */
export const CAPABILITIES: lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Full, save: true },
  hoverProvider: true,
  definitionProvider: true,
  declarationProvider: true,
  typeDefinitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  completionProvider: { triggerCharacters: ["."] },
  documentSymbolProvider: true,
  documentFormattingProvider: true,
};

/** What requests are answered from. */
export interface Server {
  session: Session;
  projects: Projects;
  uris: Uris;
  client(): lsp.ClientCapabilities;
  /** Logs an error, and gives the message for the editor. */
  explain(error: unknown): string;
}

type AboutDocument = { textDocument: lsp.TextDocumentIdentifier };

/**
 * Yields views of the project's other files that contain `word`. Files in libraries share one
 * analysis, and so do the loose files of each folder.
 */
async function* viewsWith(word: string, from: string, server: Server): AsyncIterable<View> {
  const { session, projects } = server, project = await projects.projectOf(from);
  const candidates = listSources(project).filter(({ kind }) => kind.language === "ocaml")
    .map(({ path, id }) => ({ path: Deno.realPathSync(path), id }))
    .filter(({ path }) => path !== from && session.textOf(path).includes(word));
  for (const group of Map.groupBy(candidates, ({ path, id }) => id ? "" : dirname(path)).values()) {
    yield* await session.viewsOf([...new Set(group.map(({ path }) => path))]);
  }
}

function flatten(
  nested: readonly lsp.DocumentSymbol[],
  { uri, containerName }: { uri: string; containerName?: string },
): lsp.SymbolInformation[] {
  return nested.flatMap(({ name, kind, range, children = [] }) => [
    { name, kind, containerName, location: { uri, range } },
    ...flatten(children, { uri, containerName: name }),
  ]);
}

/** One edit that replaces only the lines from the first difference to the last. */
function editsBetween(before: string, after: string): lsp.TextEdit[] {
  if (before === after) return [];
  const [old, fresh] = [before, after].map((text) => text.split(/(?<=\n)/)) as [string[], string[]];
  let from = 0, kept = 0;
  while (old[from] === fresh[from]) from++;
  const room = Math.min(old.length, fresh.length) - from;
  while (kept < room && old.at(-1 - kept) === fresh.at(-1 - kept)) kept++;
  let [head, newText] = [old.slice(0, old.length - kept), fresh.slice(from, fresh.length - kept)]
    .map((lines) => lines.join("")) as [string, string];
  // Some editors add a line if an edit includes the final newline.
  const lineEnd = /\r?\n$/.exec(head)?.[0];
  if (lineEnd && from + kept < old.length && /\r?\n$/.exec(newText)?.[0] === lineEnd) {
    [head, newText] = [head.slice(0, -lineEnd.length), newText.slice(0, -lineEnd.length)];
  }
  const replaced = head.split("\n");
  const end = { line: replaced.length - 1, character: replaced.at(-1)!.length };
  return [{ range: { start: { line: from, character: 0 }, end }, newText }];
}

/** Makes a connection answer every request that {@linkcode CAPABILITIES} offers. */
export function serveFeatures(connection: lsp.ProtocolConnection, server: Server): void {
  const { session, projects, uris } = server, { textOf } = session;
  function on<Params extends AboutDocument>(
    { method }: { method: string },
    answer: (path: string, params: Params, token: lsp.CancellationToken) => Promise<unknown>,
  ): void {
    connection.onRequest(method, async (params: Params, token: lsp.CancellationToken) => {
      try {
        return await answer(uris.pathOf(params.textDocument.uri), params, token) ?? null;
      } catch (error) {
        return new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, server.explain(error));
      }
    });
  }
  function onView<Params extends AboutDocument = lsp.TextDocumentPositionParams>(
    type: { method: string },
    answer: (view: View, params: Params, token: lsp.CancellationToken) => Promise<unknown>,
  ): void {
    on<Params>(type, async (path, params, token) => {
      const isCancelled = (): boolean => token.isCancellationRequested;
      const result = await session.withView(path, (v) => answer(v, params, token), isCancelled);
      if (!isCancelled()) return result;
      return new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, "Cancelled");
    });
  }

  onView(lsp.HoverRequest, (view, { position }) => hover(view, position));
  const destinations: [{ method: string }, Destination][] = [
    [lsp.DefinitionRequest, "definition"],
    [lsp.DeclarationRequest, "declaration"],
    [lsp.TypeDefinitionRequest, "type"],
  ];
  for (const [type, to] of destinations) {
    onView(type, async (view, { position }) => {
      const spot = await locate(view, { position, to, textOf });
      if (!spot) return;
      return [{ uri: uris.uriOf(spot.path), range: { start: spot.position, end: spot.position } }];
    });
  }
  onView<lsp.ReferenceParams>(lsp.ReferencesRequest, async (view, { position, context }, token) => {
    const search = {
      textOf,
      viewsWith: (word: string): AsyncIterable<View> => viewsWith(word, view.path, server),
      isCancelled: (): boolean => token.isCancellationRequested,
    };
    return (await references(view, { position, search }))
      .filter(({ isDefinition }) => !isDefinition || context?.includeDeclaration !== false)
      .map(({ path, range }) => ({ uri: uris.uriOf(path), range }));
  });
  onView(
    lsp.DocumentHighlightRequest,
    async (view, { position }) => (await occurrences(view, position)).map((range) => ({ range })),
  );
  onView(lsp.CompletionRequest, async (view, { position }) => {
    const { youDirs } = await projects.projectOf(view.path);
    const modulesIn = (path: string[]): string[] => folderModules(view.path, { path, youDirs });
    // The answer depends on the letters typed so far, so the editor must ask again.
    return { isIncomplete: true, items: await complete(view, { position, modulesIn }) };
  });
  onView<lsp.DocumentSymbolParams>(lsp.DocumentSymbolRequest, async (view, { textDocument }) => {
    const nests = server.client().textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport;
    return nests ? await symbols(view) : flatten(await symbols(view), textDocument);
  });
  on(lsp.DocumentFormattingRequest, async (path) => {
    if (whyUnformattable(path)) return;
    const text = textOf(path), formatter = await openFormatter(projects.settingsFor(path));
    const formatted = await formatSource(new TextEncoder().encode(text), { path, formatter });
    return editsBetween(text, new TextDecoder("utf-8", { ignoreBOM: true }).decode(formatted));
  });
}

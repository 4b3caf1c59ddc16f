import {
  type CompletionItem,
  CompletionItemKind,
  CompletionItemTag,
  type Position,
} from "vscode-languageserver/node.js";
import { markdownOf } from "./hover.ts";
import type { View } from "./view.ts";

interface Entry {
  name: string;
  kind: string;
  desc: string;
  info: string;
  deprecated?: boolean;
}

interface Completions {
  entries: Entry[];
  /** Within an application, the labels that the function still takes. */
  context: [kind: string, { labels?: { name: string; type: string }[] }] | null;
}

const KINDS: Record<string, CompletionItemKind> = {
  Value: CompletionItemKind.Value,
  Constructor: CompletionItemKind.Constructor,
  Variant: CompletionItemKind.EnumMember,
  Label: CompletionItemKind.Field,
  Module: CompletionItemKind.Module,
  Signature: CompletionItemKind.Interface,
  Type: CompletionItemKind.Struct,
  "#": CompletionItemKind.Method,
  Keyword: CompletionItemKind.Keyword,
};

/** Matches a module path and the start of a name, which may be a label or a variant tag. */
const BEFORE_CURSOR = /(?<![\w'\x80-\uffff])((?:[\w'\x80-\uffff]*\.)*)([`~?]?[\w'\x80-\uffff]*)$/;
const MAX_PREFIX = 500;
/** Matches the mangled unit names of a library's modules, which are not meant to be typed. */
const HIDDEN = /^[A-Z]\w*__/;

/**
 * The completions at a position.
 *
 * @param modulesIn Lists the modules on disk under a module path, which is empty for the top level.
 * Merlin knows only the modules that the document already names.
 */
export async function complete(
  view: View,
  { position, modulesIn }: { position: Position; modulesIn(path: string[]): string[] },
): Promise<CompletionItem[]> {
  const { line, character } = position;
  const before = (view.text.lines[line] ?? "").slice(0, character).slice(-MAX_PREFIX);
  const [prefix = "", route = "", start = ""] = BEFORE_CURSOR.exec(before) ?? [];
  const answer = await view.ask<Completions>(
    "complete-prefix",
    ...["-position", view.text.toMerlin(position), "-prefix", prefix.replace(/^\./, "")],
    // Reading the documentation of every name in scope takes seconds.
    ...["-doc", route ? "y" : "n"],
  );
  const labels = (answer?.context?.[1].labels ?? []).filter(() => !route)
    .map(({ name, type }): Entry => ({ name, kind: "Label", desc: type, info: "" }));
  const modules = modulesIn(route.split(".").slice(0, -1))
    .map((name): Entry => ({ name, kind: "Module", desc: "", info: "" }));
  const entries = new Map<string, Entry>();
  for (const entry of [...labels, ...answer?.entries ?? [], ...modules]) {
    const key = `${entry.kind} ${entry.name}`;
    const isWanted = entry.name.startsWith(start) && !HIDDEN.test(entry.name);
    if (isWanted && !entries.has(key)) entries.set(key, entry);
  }
  const range = { start: { line, character: character - start.length }, end: position };
  return [...entries.values()].map(({ name, kind, desc, info, deprecated }, i) => ({
    label: name,
    kind: KINDS[kind],
    detail: desc || undefined,
    documentation: info ? { kind: "markdown", value: markdownOf(info) } : undefined,
    tags: deprecated ? [CompletionItemTag.Deprecated] : undefined,
    sortText: String(i).padStart(5, "0"),
    textEdit: { range, newText: name },
  }));
}

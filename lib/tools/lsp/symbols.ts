import { type DocumentSymbol, SymbolKind } from "vscode-languageserver/node.js";
import type { MerlinRange } from "./merlin_text.ts";
import type { View } from "./view.ts";

interface Item extends MerlinRange {
  name: string;
  kind: string;
  type?: string | null;
  children: Item[];
}

const KINDS: Record<string, SymbolKind> = {
  Module: SymbolKind.Module,
  Signature: SymbolKind.Interface,
  Type: SymbolKind.Struct,
  Constructor: SymbolKind.EnumMember,
  Exn: SymbolKind.Event,
  Label: SymbolKind.Field,
  Class: SymbolKind.Class,
  Method: SymbolKind.Method,
};

/** What a document defines, in its order. */
export async function symbols(view: View): Promise<DocumentSymbol[]> {
  function convert(items: readonly Item[]): DocumentSymbol[] {
    return items.toSorted((a, b) => a.start.line - b.start.line || a.start.col - b.start.col)
      .flatMap((item) => {
        const { name, kind, type, children } = item, range = view.text.range(item);
        if (!range || !name.trim()) return [];
        const value = type?.includes("->") ? SymbolKind.Function : SymbolKind.Variable;
        return [{
          name,
          kind: KINDS[kind] ?? value,
          detail: type?.replace(/\s+/g, " "),
          range,
          selectionRange: range,
          children: convert(children),
        }];
      });
  }
  return convert(await view.ask<Item[]>("outline") ?? []);
}

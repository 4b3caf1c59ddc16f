import { type Diagnostic, DiagnosticSeverity } from "vscode-languageserver/node.js";
import type { DkError } from "../../base/errors.ts";
import { basename } from "../../base/path.ts";
import type { MerlinText } from "./merlin_text.ts";
import type { MerlinError, View } from "./view.ts";

/** Converts one of Merlin's errors. A warning about text outside the document is dropped. */
export function fromMerlin(error: MerlinError, text: MerlinText): Diagnostic[] {
  const { start, end, type, sub = [] } = error, isWarning = type === "warning";
  const range = start && end && text.range({ start, end });
  if (!range && isWarning) return [];
  return [{
    range: range ?? text.lineRange(start ? text.nearestLine(start) : 0),
    severity: isWarning ? DiagnosticSeverity.Warning : DiagnosticSeverity.Error,
    source: "ocaml",
    message: [error, ...sub].map(({ message }) => message.trim()).join("\n"),
  }];
}

/** A message of dk's own about a line, which counts from 1. */
export function atLine(
  text: MerlinText,
  { line = 1, message, isWarning }: { line?: number; message: string; isWarning?: boolean },
): Diagnostic {
  const severity = isWarning ? DiagnosticSeverity.Warning : DiagnosticSeverity.Error;
  return { range: text.lineRange(line - 1), severity, source: "dk", message };
}

/** Converts one of dk's errors. One that has no line in the document goes on the first line. */
export function fromError(
  { place, location, message, output, hint }: DkError,
  { path, text }: { path: string; text: MerlinText },
): Diagnostic {
  const isHere = place?.path === path;
  const where = location && !isHere ? `${location}: ` : "";
  const cited = output && /^File "[^"\n]*", lines? (\d+)/m.exec(output)?.[1];
  return atLine(text, {
    line: isHere ? place.line ?? Number(cited ?? 1) : 1,
    message: [where + message, output?.trim(), hint].filter(Boolean).join("\n"),
  });
}

/** The first error in some output of the compiler or of Dune that is about a document. */
export function fromCompiler(
  output: string,
  { text, path }: Pick<View, "text" | "path">,
): Diagnostic[] {
  for (const report of output.split(/^(?=File ")/m)) {
    const [, file, line, message] =
      /^File "([^"\n]*)", lines? (\d+)[^]*?^Error[^:\n]*: ([^]*)/m.exec(report) ?? [];
    if (!message || basename(file!) !== basename(path)) continue;
    const at = { line: Number(line), message: message.replace(/^ {7}/gm, "").trim() };
    return [{ ...atLine(text, at), source: "ocaml" }];
  }
  return [];
}

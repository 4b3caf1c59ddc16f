// Lexer and parser generators run on a copy of the user's file, and cite it by its label.

import type { Content, ToolWarning } from "../analysis/content.ts";
import { DkError } from "../base/errors.ts";
import { displayPath } from "./display_name.ts";
import { asArgument } from "./stage_files.ts";

/** A lexer or a grammar. */
export interface ToolInput {
  readonly label: string;
  readonly path?: string;
  readonly content: Content;
}

/** What messages call the file. */
export function shownName({ label, path }: ToolInput): string {
  return path ? displayPath(path) : label;
}

/** A tool's messages with the path of the user's file. */
export function inUsersTerms(messages: string, file: ToolInput): string {
  return messages.replaceAll(`"${asArgument(file.label)}"`, () => `"${shownName(file)}"`);
}

/** An input that tells a recipe from that of an older dk, whose traces lack the warnings. */
export const KEEPS_WARNINGS = { "the form of its trace": "with warnings" };

/**
 * The warnings from this process that are yet to be shown. The read that runs a tool may not be the
 * one that reports, as when a saved analysis turns out to be stale.
 */
const unshown = new Set<string>();

const LOCATION = /^(?:Warning: )?File "(?:\.\/)?([^"\n]*)", line (\d+)[^:\n]*:?\s*/;

/**
 * Splits what a successful tool has printed into warnings. One that cites no line is about the
 * first of `files`. `isFresh` is false if the messages are from a cached result.
 */
export function warningsIn(
  messages: string,
  { files, isFresh }: { files: readonly Omit<ToolInput, "content">[]; isFresh: boolean },
): ToolWarning[] {
  const plain = (label: string): string => label.replace(/^(\.?\/)+/, "");
  return messages.replace(/^ocamllex warning:\s*/gm, "").split(/^(?=(?:Warning: )?File ")/m)
    .map((text) => {
      const [location = "", name = "", line = 1] = LOCATION.exec(text) ?? [];
      const { path, label } = files.find(({ label }) => plain(label) === plain(name)) ?? files[0]!;
      const message = text.slice(location.length).replace(/^warning: /i, "").trim();
      const place = { path: path ?? label, line: Number(line) },
        key = JSON.stringify([place, message]);
      if (isFresh && message) unshown.add(key);
      return { place, message, markShown: () => unshown.delete(key) };
    })
    .filter(({ message }) => message);
}

/** The error for a file that a tool has refused. */
export function refusalBy(tool: string, messages: string, file: ToolInput): DkError {
  const [, line = 1] = /line (\d+)/.exec(messages) ?? [];
  return new DkError(`${tool} refuses "${shownName(file)}"`, {
    output: inUsersTerms(messages, file),
    place: { path: file.path ?? file.label, line: Number(line) },
  });
}

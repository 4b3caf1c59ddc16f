// Lexer and parser generators run on a copy of the user's file, and cite it by its label.

import type { Content } from "../analysis/content.ts";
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

/** The error for a file that a tool has refused. */
export function refusalBy(tool: string, messages: string, file: ToolInput): DkError {
  const [, line = 1] = /line (\d+)/.exec(messages) ?? [];
  return new DkError(`${tool} refuses "${shownName(file)}"`, {
    output: inUsersTerms(messages, file),
    place: { path: file.path ?? file.label, line: Number(line) },
  });
}

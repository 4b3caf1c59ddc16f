// Reads what Dune prints. Dune wraps its lines, so any space in a phrase may be a line break.

import { log } from "../base/log.ts";
import { sourceKindOf } from "../base/source_kinds.ts";
import { displayPath } from "../build/display_name.ts";
import type { SourceTree } from "./source_tree.ts";

const FILE = /^File "([^"\n]*)"(?:, lines? (\d+))?/;
/** Reason, C and C++. */
const OTHER_SOURCE = /\.(rei?|c|cpp|h)$/;

/** One error or warning, or what an action printed. */
export interface Message {
  readonly text: string;
  /** The file that it starts by citing, relative to the workspace. */
  readonly file?: string;
  readonly line?: number;
  readonly isError: boolean;
  /** Whether `file` is a source, and not part of the project's description. */
  readonly isAboutSource: boolean;
}

/**
 * Splits Dune's output into messages. Repeats are dropped, since ocamlc and ocamlopt both give each
 * warning.
 */
export function parseMessages(output: string): Message[] {
  const texts = output.split(/^(?=File ")/m).filter((text) => text.trim());
  return [...new Set(texts.map((text) => `${text.trimEnd()}\n`))].map((text) => {
    const [, file, line] = FILE.exec(text) ?? [];
    return {
      text,
      file,
      line: Number(line) || undefined,
      isError: /^Error\b|^Command (exited|got signal)|\berror: /m.test(text),
      isAboutSource: sourceKindOf(file ?? "") !== undefined || OTHER_SOURCE.test(file ?? ""),
    };
  });
}

function captures(messages: readonly Message[], pattern: RegExp): string[] {
  const all = messages.flatMap(({ text }) => [...text.matchAll(pattern)].map((match) => match[1]!));
  return [...new Set(all)];
}

/** The libraries that Dune could not find. */
export function missingLibraries(messages: readonly Message[]): string[] {
  return captures(messages, /^Error: Library\s+"([^"\s]+)"\s+not\s+found/gm);
}

/** The programs that Dune could not find. */
export function missingPrograms(messages: readonly Message[]): string[] {
  return captures(messages, /^Error: Program\s+"?([\w.+-]+?)"?\s+not\s+found/gm);
}

/** The C libraries that the linker or pkg-config could not find, as each names them. */
export function missingCLibraries(messages: readonly Message[]): string[] {
  return [
    ...captures(messages, /\bld[\w.]*: cannot find -l(\w[\w+.-]*\w|\w)/g),
    ...captures(messages, /\bPackage '?(\w[\w+.-]*)'? was not found in the pkg-config/g),
  ];
}

/** Tells whether a message is the C compiler's error for a missing header. */
export function lacksHeader({ text }: Message): boolean {
  return /fatal error: '?\S+\.h'?(: No such file| file not found)/.test(text);
}

/** The versions of Dune's language that a file asks for and this Dune does not know. */
export function unknownLanguages(messages: readonly Message[]): string[] {
  return captures(messages, /Version\s+(\d+\.\d+)\s+of\s+the\s+dune\s+language\s+is\s+not/g);
}

/** Tells whether a newer Dune might accept what this one refused. */
export function mayNeedNewerDune({ text, isAboutSource }: Message): boolean {
  return !isAboutSource && /^Error: (Unknown\s|[^]*(only\s+available\s+since|not\s+supported))/m
    .test(text);
}

/** Formats messages for the user, with paths to their own files relative to the current folder. */
export function showMessages(messages: readonly Message[], tree: SourceTree): string {
  return messages.map(({ text }) => text).join("")
    .replace(
      /^( *)File "([^"\n]+)"(.*?:)/gm,
      (whole, indent, path: string, rest) =>
        /^([/<]|_none_$|\w:)/.test(path)
          ? whole
          : indent + log.paint("bold", `File "${displayPath(tree.absolute(path))}"${rest}`),
    )
    .replaceAll("Dune__exe.", "")
    .replace(/^Error(?=[: ])/gm, (word) => log.paint("red", word))
    .replace(/^(Warning|Alert)(?=[: ])/gm, (word) => log.paint("yellow", word));
}

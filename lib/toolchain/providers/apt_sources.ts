// Makes the sources of another release from the machine's own. Mirrors, options and signing keys
// stay as they are, so apt checks the other release exactly as it checks the machine's.

import type { Release } from "./releases.ts";

/** Which of a machine's sources to change, and into what. */
export interface SourceChange {
  /** The codename of the machine's release. */
  own: string;
  release: Release;
  type: "deb" | "deb-src";
}

const ONE_LINE = /^\s*deb\s+(?:\[([^\]]*)\]\s*)?(\S+)\s+(\S+)\s+([^#]+)/;

/** The suite of the other release that corresponds to a suite of the machine's, if any does. */
function suiteFor(suite: string, { own, release }: SourceChange): string[] {
  const [, name, pocket = ""] = /^(\w+)(-updates|-security)?$/.exec(suite) ?? [];
  const isOwn = name === own || /^((old)*stable|testing|unstable|sid)$/.test(name ?? "");
  return isOwn && !(pocket && release.isTesting) ? [release.codename + pocket] : [];
}

function componentsOf({ family }: Release): string {
  return family === "ubuntu" ? "main universe" : "main";
}

function changeLine(line: string, change: SourceChange): string[] {
  const [, options = "", uri, suite = "", components = ""] = ONE_LINE.exec(line) ?? [];
  if (!components.split(/\s+/).includes("main")) return [];
  const kept = options.split(/\s+/).filter((option) => option && !/^arch\b/.test(option));
  const start = [change.type, ...kept.length > 0 ? [`[${kept.join(" ")}]`] : [], uri].join(" ");
  return suiteFor(suite, change).map((each) => `${start} ${each} ${componentsOf(change.release)}`);
}

function changeStanza(stanza: string, change: SourceChange): string[] {
  const fields = stanza.trim().split(/\n(?![ \t])/);
  const wordsOf = (name: string): string[] =>
    fields.find((field) => field.toLowerCase().startsWith(`${name}:`))
      ?.slice(name.length + 1).trim().split(/\s+/) ?? [];
  const suites = wordsOf("suites").flatMap((suite) => suiteFor(suite, change));
  const serves = wordsOf("types").includes("deb") && wordsOf("components").includes("main");
  if (!serves || suites.length === 0) return [];
  return [
    [
      `Types: ${change.type}`,
      `Suites: ${[...new Set(suites)].join(" ")}`,
      `Components: ${componentsOf(change.release)}`,
      ...fields.filter((field) => !/^(types|suites|components|architectures[\w-]*):/i.test(field)),
      "",
    ].join("\n"),
  ];
}

/** The text of a `.list` or `.sources` file, with only the entries of the other release. */
export function sourcesOfRelease(
  { text, extension }: { text: string; extension: string },
  change: SourceChange,
): string {
  const entries = extension === ".list"
    ? text.split("\n").flatMap((line) => changeLine(line, change))
    : text.replace(/^#.*\n?/gm, "").split(/\n\s*\n/).flatMap((each) => changeStanza(each, change));
  return entries.map((entry) => `${entry}\n`).join("");
}

/** The text of a `.list` or `.sources` file, with source packages in place of binary ones. */
export function asSourceEntries(text: string): string {
  return text.replace(/^[ \t]*deb-src\s.*$/gm, "").replace(/^[ \t]*deb(?=\s)/gm, "deb-src")
    .replace(/^Types:.*$/gm, "Types: deb-src");
}

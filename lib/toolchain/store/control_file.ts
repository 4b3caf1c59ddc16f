// A folder into which dk unpacks Debian packages has a file `control`, with one stanza for each.
// dk adds the field `Findlib`: the findlib packages whose META files the package holds.

import { readTextIfExists, writeAtomically } from "../../base/files.ts";

/** A package's fields by name, as in dpkg's status file. */
export type Stanza = Record<string, string>;

/** A Debian package. */
export interface DebianPackage {
  package: string;
  /** Debian's whole version, such as `2.2.2-1+b1`. */
  version: string;
}

const MACHINE_STATUS = "/var/lib/dpkg/status";

/** The stanzas of a control or status file, with the first line of each field. */
export function parseStanzas(text: string): Stanza[] {
  return text.split(/\n\n+/)
    .map((block) =>
      Object.fromEntries([...block.matchAll(/^([\w-]+): *(.*)$/gm)].map((m) => [m[1], m[2]]))
    )
    .filter((stanza) => stanza.Package);
}

/** The text of a control or status file. */
export function formatStanzas(stanzas: readonly Stanza[]): string {
  const fieldsOf = (stanza: Stanza): string[] =>
    Object.entries(stanza).map(([name, value]) => `${name}: ${value}\n`);
  return stanzas.map((stanza) => `${fieldsOf(stanza).join("")}\n`).join("");
}

/** The packages that have been unpacked into a folder. */
export function unpackedIn(root: string): Stanza[] {
  return parseStanzas(readTextIfExists(`${root}/control`) ?? "");
}

/** Records more packages in a folder. Each replaces an earlier one of its name. */
export function recordUnpacked(root: string, stanzas: readonly Stanza[]): void {
  const byName = new Map([...unpackedIn(root), ...stanzas].map((each) => [each.Package, each]));
  writeAtomically(`${root}/control`, formatStanzas([...byName.values()]));
}

/** The upstream part of a Debian version: `2.2.2` for `1:2.2.2+ds-1+b3`. */
export function upstreamVersion(debianVersion: string): string {
  return debianVersion.replace(/^\d+:/, "").replace(/-[^-]*$/, "").replace(/.*\+really/, "")
    .replace(/[+.~](dfsg|ds|repack).*/, "");
}

/** The Debian package that a findlib package came from, given any folder or file of the latter. */
export function debianOriginOf(findlibName: string, path: string): DebianPackage | undefined {
  const end = path.lastIndexOf("/usr/lib/");
  if (end < 0) return;
  const name = findlibName.split(".")[0]!;
  const text = readTextIfExists(end === 0 ? MACHINE_STATUS : `${path.slice(0, end)}/control`) ?? "";
  // dpkg's status file, and control files written by an older dk, have no Findlib field, so fall
  // back on Debian's naming convention.
  const usual = `lib${name.toLowerCase().replaceAll("_", "-").replace(/^ocaml-/, "")}-ocaml-dev`;
  const blocks = text.split("\n\n");
  const block =
    blocks.find((each) => /^Findlib: (.*)/m.exec(each)?.[1]?.split(" ").includes(name)) ??
      blocks.find((each) => each.trimStart().startsWith(`Package: ${usual}\n`));
  const [stanza] = parseStanzas(block ?? "");
  return stanza && { package: stanza.Package!, version: stanza.Version! };
}

// Dune describes each library that it installs in a `dune-package` file. Dune 3.7 changed how those
// files list modules, and cannot read the older form, which Debian 12's packages have. The list
// matters only to a virtual library, so Dune is given a copy of each such package with an empty
// list.

import { fromBinaryString, toBinaryString } from "../base/bytes.ts";
import { listIfExists, readTextIfExists, removeIfExists } from "../base/files.ts";
import { ABSENT, stampOf } from "../base/stamp.ts";
import { compareVersions } from "../base/versions.ts";
import { linkOrCopy } from "./link_or_copy.ts";
import { fieldOf, headOf, parseSexps } from "./sexp.ts";

const FILE = "dune-package";
const NEW_FORMAT = "3.7";

/** The text without its lists of modules, if it has some in the old form. */
function modernized(text: string): string | undefined {
  const language = /^\(lang dune ([\d.]+)\)/.exec(text)?.[1];
  if (!language || compareVersions(language, NEW_FORMAT) >= 0) return;
  const lists = parseSexps(text).filter((sexp) => headOf(sexp) === "library")
    .flatMap((library) => fieldOf(library, "modules") ?? []);
  if (lists.length === 0) return;
  return lists.reduceRight(
    (rest, { start, end }) => `${rest.slice(0, start)}(modules (unwrapped))${rest.slice(end)}`,
    text,
  );
}

/**
 * Fills `dir` with patched copies of the packages in `roots` that this version of Dune cannot read.
 * `dir` must then come before `roots` on the search path.
 */
export function shadowOldPackages(
  roots: readonly string[],
  { dir, duneVersion }: { dir: string; duneVersion: string },
): void {
  const packages = new Map<string, string>();
  for (const root of compareVersions(duneVersion, NEW_FORMAT) < 0 ? [] : roots) {
    for (const { name, isFile } of listIfExists(root)) {
      const isPackage = !isFile && stampOf(`${root}/${name}/META`).text !== ABSENT;
      if (isPackage && !packages.has(name)) packages.set(name, `${root}/${name}`);
    }
  }
  const stamps = [...packages.values()].map((path) => [path, stampOf(`${path}/${FILE}`).text]);
  const record = `${dir}.stamps`, key = JSON.stringify(stamps);
  if (readTextIfExists(record) === key) return;

  for (const path of [record, dir]) removeIfExists(path);
  for (const [name, path] of packages) {
    if (stampOf(`${path}/${FILE}`).text === ABSENT) continue;
    const text = modernized(toBinaryString(Deno.readFileSync(`${path}/${FILE}`)));
    if (text === undefined) continue;
    Deno.mkdirSync(`${dir}/${name}`, { recursive: true });
    Deno.writeFileSync(`${dir}/${name}/${FILE}`, fromBinaryString(text));
    for (const entry of listIfExists(path).filter((each) => each.name !== FILE)) {
      linkOrCopy(`${path}/${entry.name}`, `${dir}/${name}/${entry.name}`);
    }
  }
  Deno.writeTextFileSync(record, key);
}

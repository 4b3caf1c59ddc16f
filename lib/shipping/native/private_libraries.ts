// A shared library records its dependencies, and a static one does not. pkg-config's `.pc` files
// list them. dk parses those itself, as a bare machine has no pkg-config.

import { listIfExists, readTextIfExists } from "../../base/files.ts";

interface Description {
  /** The libraries that it offers, such as `ssl`. */
  own: string[];
  /** The other libraries that those need. */
  libraries: string[];
  /** The names of the other `.pc` files that it requires. */
  required: string[];
}

function parse(text: string): Description {
  const field = (name: string): string =>
    text.match(new RegExp(`(?<=^${name}:).*`, "gm"))?.join(" ") ?? "";
  const libraries = (flags: string): string[] =>
    [...flags.matchAll(/(?<!\S)-l(?::lib(\S+)\.a|(\S+))/g)].map((match) => match[1] ?? match[2]!);
  const [first, ...rest] = libraries(field("Libs"));
  return {
    own: first ? [first] : [],
    libraries: [...rest, ...libraries(field("Libs\\.private"))],
    required: field("Requires(?:\\.private)?").match(/(?<![^\s,])[A-Za-z][^\s,<>=]*/g) ?? [],
  };
}

/**
 * The named libraries and their static dependencies, according to the `.pc` files under `folders`.
 */
export function withPrivateLibraries(
  names: readonly string[],
  folders: readonly string[],
): string[] {
  const described = new Map<string, Description>();
  for (const folder of folders.toReversed()) {
    for (const { name } of listIfExists(`${folder}/pkgconfig`)) {
      const text = name.endsWith(".pc") && readTextIfExists(`${folder}/pkgconfig/${name}`);
      if (text) described.set(name.slice(0, -".pc".length), parse(text));
    }
  }
  const libraries = new Set(names), seen = new Set<Description>();
  function follow(description: Description | undefined): void {
    if (!description || seen.has(description)) return;
    seen.add(description);
    for (const name of [...description.own, ...description.libraries]) libraries.add(name);
    for (const name of description.required) follow(described.get(name));
  }
  for (const name of libraries) {
    follow([...described.values()].find(({ own }) => own.includes(name)));
  }
  return [...libraries];
}

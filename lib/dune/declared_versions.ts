import { basename } from "../base/path.ts";
import { descendantsOf, fieldOf, headOf } from "./sexp.ts";
import type { SourceTree } from "./source_tree.ts";

const OPAM_BOUND = /"([\w+-]+)"\s*\{[^{}]*?>=\s*"v?(\d[\d.]*)[^"]*"/g;

/** The oldest version of each package that the project's `dune-project` or opam files accept. */
export function declaredVersions(tree: SourceTree): Map<string, string> {
  const versions = new Map<string, string>();
  for (const path of tree.contents.files.filter((each) => each === basename(each))) {
    const text = path.endsWith(".opam") ? tree.description(path)?.text : undefined;
    for (const [, name, version] of text?.matchAll(OPAM_BOUND) ?? []) versions.set(name!, version!);
  }
  const packages = tree.description("dune-project")?.sexps.filter((s) => headOf(s) === "package");
  for (
    const dependency of packages?.flatMap((each) => fieldOf(each, "depends")?.items ?? []) ?? []
  ) {
    const bound = descendantsOf(dependency).find((each) => headOf(each) === ">=")?.items[1]?.atom;
    const version = /^v?(\d[\d.]*)/.exec(bound ?? "")?.[1];
    if (version) versions.set(headOf(dependency) ?? "", version);
  }
  return versions;
}

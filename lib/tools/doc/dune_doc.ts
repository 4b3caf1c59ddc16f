import { listIfExists, statIfExists } from "../../base/files.ts";
import { join } from "../../base/path.ts";
import type { DuneResult } from "../../dune/run_dune.ts";
import { fieldOf } from "../../dune/sexp.ts";
import { type Stanza, within } from "../../dune/source_tree.ts";
import { buildAlias, sortByBuilder } from "../../workspace/dune_tools.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Section } from "./front_page.ts";

/**
 * Has Dune document the libraries that `paths` belong to, including private ones. Returns one
 * result for each Dune workspace that has such a library, since Dune documents only libraries.
 */
export async function documentWithDune(
  workspace: Workspace,
  paths: readonly string[],
): Promise<DuneResult[]> {
  const results = [];
  for (const sources of sortByBuilder(workspace, paths).dune.values()) {
    const libraries = sources.filter(({ folder }) =>
      folder.stanzas.some(({ kind }) => kind === "library")
    );
    if (libraries.length === 0) continue;
    const isPrivate = ({ kind, sexp }: Stanza): boolean =>
      kind === "library" && !fieldOf(sexp, "public_name");
    const dirs = new Set(
      libraries.flatMap(({ folder }) => folder.stanzas.some(isPrivate) ? folder.path : []),
    );
    const aliases = ["@doc", ...[...dirs].map((dir) => `@@${within(dir, "doc-private")}`)];
    const result = await buildAlias(workspace, libraries, {
      alias: "doc",
      tolerant: true,
      plan: () => ({ words: ["build", ...aliases] }),
    });
    results.push(result);
  }
  return results;
}

/** The packages and private libraries in a folder of Dune's HTML. */
export function sectionsIn(html: string): Section[] {
  const modulesIn = (dir: string): string[] =>
    listIfExists(dir).map(({ name }) => name)
      .filter((name) => /^[A-Z]/.test(name) && statIfExists(join(dir, name, "index.html")));
  return listIfExists(html).filter(({ isDirectory }) => isDirectory).map(({ name }) => ({
    dir: name,
    // A private library's folder ends in a hash.
    title: name.replace(/@[0-9a-f]+$/, ""),
    modules: modulesIn(join(html, name)),
  })).filter(({ modules }) => modules.length > 0);
}

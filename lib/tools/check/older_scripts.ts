import { type Analysis, type Source, sourcesOf } from "../../analysis/analysis.ts";
import { partOf } from "../../analysis/part_of.ts";
import { DkError } from "../../base/errors.ts";
import { allOf } from "../../base/versions.ts";
import type { Witness } from "../../base/witness.ts";
import type { Builder } from "../../build/builder.ts";
import { findNeed } from "../../workspace/compiler_choice/find_need.ts";

/** Scripts that were written for an older compiler than the others that are checked with them. */
export interface OlderScripts {
  /** A constraint on the OCaml versions that may compile them. */
  readonly ocaml: string;
  readonly entries: readonly string[];
  /** The paths of all their sources. */
  readonly reached: ReadonlySet<string | undefined>;
}

function sourcesIn({ units }: Analysis): Source[] {
  return units.flatMap(sourcesOf);
}

/** Finds the entries of a failed build that use something which its OCaml version has removed. */
export async function findOlderScripts(
  builder: Builder,
  witness: Witness,
): Promise<OlderScripts | undefined> {
  const { analysis } = builder, { version } = analysis.toolchain;
  const sources = { mayRead: (path: string): boolean => witness.mayRead(path) };
  const bounds = new Map<Source, string>();
  for (const [source, messages] of builder.failures) {
    const error = new DkError("", { output: (await builder.diagnostics()).rewrite(messages) });
    const { since, until } = findNeed(error, { version, sources }) ?? {};
    if (until && !since) bounds.set(source, `< ${until}`);
  }
  if (bounds.size === 0) return;
  const isOlder = ({ path }: Source): boolean => [...bounds.keys()].some((s) => s.path === path);
  const parts = analysis.entries.map((entry) => partOf(analysis, entry))
    .filter((part) => sourcesIn(part).some(isOlder));
  const entries = parts.flatMap(({ entries }) => {
    const { path, generator } = sourcesOf(entries[0]!).at(-1)!;
    return path ?? generator?.path ?? [];
  });
  if (entries.length === 0) return;
  const reached = new Set([...entries, ...parts.flatMap(sourcesIn).map(({ path }) => path)]);
  return { ocaml: allOf(...bounds.values())!, entries, reached };
}

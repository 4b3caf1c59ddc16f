// Resolving against apt's lists, for the machine's own release and for any other.

import { formatRequirement, type Requirement, satisfies } from "../../base/versions.ts";
import type { ToolchainRequest } from "../request.ts";
import { upstreamVersion } from "../store/control_file.ts";
import { fits } from "../store/receipt.ts";
import type { Toolchain } from "../toolchain.ts";
import type { Apt } from "./apt.ts";
import { permitDownload, Unavailable } from "./client.ts";
import type { CompilerQuery } from "./provider.ts";
import { debianPackageOf } from "./provider_names.ts";

/** Access to the apt package lists of one release. */
export interface AptLists {
  source: string;
  open(): Promise<Apt>;
  request: ToolchainRequest;
}

/**
 * The Debian package that holds a findlib package in a source, unless the source is known to lack
 * it.
 */
export function debOf(name: string, source: string): string | undefined {
  return debianPackageOf(name, source.split(":")[1]);
}

/**
 * Throws {@linkcode Unavailable} unless a release has every requirement prebuilt. The error says
 * which versions the release has.
 */
export async function requireBuilt(
  requirements: readonly Requirement[],
  { source, open, request }: AptLists,
): Promise<void> {
  if (requirements.length === 0) return;
  const unknown = requirements.filter(({ name }) => !debOf(name, source)).map(({ name }) => name);
  if (unknown.length > 0) throw new Unavailable(`${source} has no ${unknown.join(", ")}`);
  permitDownload(requirements.map(formatRequirement).join(", "), request);
  using apt = await open();
  const offered = await apt.offered(requirements.map(({ name }) => debOf(name, source)!));
  const problems = requirements.flatMap(({ name, constraint }) => {
    const found = offered.get(debOf(name, source)!), version = found && upstreamVersion(found);
    return !version ? `no ${name}` : satisfies(version, constraint) ? [] : `${name} ${version}`;
  });
  if (problems.length > 0) throw new Unavailable(`${source} has ${problems.join(", ")}`);
}

/** The version of a release's compiler. Throws {@linkcode Unavailable} if the query is not met. */
export async function resolveAptCompiler(query: CompilerQuery, lists: AptLists): Promise<string> {
  await requireBuilt(query.packages ?? [], lists);
  permitDownload("OCaml", lists.request);
  using apt = await lists.open();
  const version = /\d+\.\d+\.\d+/.exec((await apt.offered(["ocaml"])).get("ocaml") ?? "")?.[0];
  if (version && fits(version, query.constraint)) return version;
  throw new Unavailable(`${lists.source} has ${version ? `OCaml ${version}` : "no OCaml"}`);
}

/**
 * Adds the Debian packages of some requirements to a toolchain, and then any dependencies that
 * their META files list but their Debian packages omit.
 */
export async function addRequirements(
  requirements: readonly Requirement[],
  { reopen, add }: { reopen(): Toolchain; add(debs: string[]): Promise<unknown> },
): Promise<void> {
  const tried = new Set<string>();
  while (true) {
    const { packages, source } = reopen();
    const names = requirements.filter(({ name }) => !packages.has(name))
      .flatMap(({ name }) => [name, packages.lacking(name)!]);
    const debs = [...new Set(names.flatMap((name) => debOf(name, source) ?? []))]
      .filter((deb) => !tried.has(deb));
    if (debs.length === 0) return;
    for (const deb of debs) tried.add(deb);
    await add(debs.includes("libutop-ocaml-dev") ? [...debs, "utop"] : debs);
  }
}

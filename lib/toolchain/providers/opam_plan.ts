// Asks opam's solver what it would build. Nothing is installed here.

import { type Requirement, satisfies } from "../../base/versions.ts";
import { lockOf } from "../pins.ts";
import type { ToolchainRequest } from "../request.ts";
import { attempt, failureOf, Unavailable } from "./client.ts";
import type { OpamRoot } from "./opam_root.ts";
import { opamPackagesOf } from "./provider_names.ts";

const ACTION = /^\s+\S+ (?:install|upgrade|downgrade|recompile)\s+(\S+)\s+(?:\S+ to )?(\S+)/gm;
const VERSIONS_SHOWN = 8;

/** The compilers that are tried for a package that the current compiler cannot build. */
const OTHER_COMPILERS = [
  { version: "5.3.0", constraint: ">= 5.3" },
  { version: "4.14.2", constraint: "< 5.0" },
];

/** What opam will do. */
export interface OpamPlan {
  /** The arguments for `opam install`. */
  atoms: string[];
  /** The version of each package that it builds. */
  builds: Map<string, string>;
}

/** A requirement as opam atoms. dk's `= 2.2` also matches 2.2.1, so it becomes a range. */
async function atomsOf(root: OpamRoot, { name, constraint }: Requirement): Promise<string[]> {
  const names = opamPackagesOf(name), [main, ...others] = names;
  if (constraint === undefined) return names;
  const all = await root.versionsOf(main!), fitting = all.filter((v) => satisfies(v, constraint));
  if (fitting.length > 0) {
    return [`${main}>=${fitting[0]}`, `${main}<=${fitting.at(-1)}`, ...others];
  }
  const newest = all.slice(-VERSIONS_SHOWN).join(", ");
  throw new Unavailable(
    all.length === 0
      ? `opam has no package ${main}`
      : `opam has ${main} ${all.length > VERSIONS_SHOWN ? "…, " : ""}${newest}`,
  );
}

async function solve(root: OpamRoot, atoms: string[], compiler: string): Promise<OpamPlan> {
  const step = "Choosing packages with opam";
  const finished = await attempt(step, root.command("install", "--show-actions", "--", ...atoms));
  if (finished.success) {
    const actions = [...finished.stdout.matchAll(ACTION)];
    return { atoms, builds: new Map(actions.map(([, name, version]) => [name!, version!])) };
  }
  // opam reports a conflict on one output stream, and its details on the other.
  const { output } = failureOf(step, { ...finished, stderr: finished.stderr + finished.stdout });
  const unknown = /No package named (\S+) found/.exec(finished.stderr)?.[1];
  if (unknown) throw new Unavailable(`opam has no package ${unknown}`, { output });
  const error = new Unavailable(`opam finds no versions that fit OCaml ${compiler}`, { output });
  for (const { version, constraint } of OTHER_COMPILERS) {
    if (satisfies(compiler, constraint)) continue;
    const all = [`ocaml-base-compiler.${version}`, ...atoms];
    const trial = root.command("install", "--show-actions", "--update-invariant", "--", ...all);
    if ((await attempt(step, trial)).success) error.needsCompiler ??= constraint;
  }
  throw error;
}

/**
 * The plan that meets some requirements. Any package in it that the lock has from opam is at the
 * locked version. Throws {@linkcode Unavailable} with opam's reason.
 */
export async function planWithOpam(
  root: OpamRoot,
  wanted: readonly Requirement[],
  { compiler, request }: { compiler: string; request: ToolchainRequest },
): Promise<OpamPlan> {
  // Always install ocamlfind, or Dune would ask the machine's ocamlfind where libraries are.
  const atoms = new Set((await root.versionsOf("ocamlfind")).length > 0 ? ["ocamlfind"] : []);
  const add = async (requirement: Requirement): Promise<void> => {
    for (const atom of await atomsOf(root, requirement)) atoms.add(atom);
  };
  for (const requirement of wanted) await add(requirement);
  const locked = Object.entries(lockOf(request)?.packages ?? {})
    .filter(([, { source }]) => source === "opam");
  while (true) {
    const plan = await solve(root, [...atoms], compiler), before = atoms.size;
    for (const [name, { version }] of locked) {
      const planned = plan.builds.get(opamPackagesOf(name)[0]!), constraint = `= ${version}`;
      if (planned && !satisfies(planned, constraint)) await add({ name, constraint });
    }
    if (atoms.size === before) return plan;
  }
}

/** The system's packages that a plan needs, such as `libev-dev`. */
export async function systemPackagesOf(root: OpamRoot, { builds }: OpamPlan): Promise<string[]> {
  if (builds.size === 0) return [];
  const exact = [...builds].map(([name, version]) => `${name}.${version}`);
  const list = root.command("list", "--all", "--external", "--", ...exact);
  const { stdout } = await attempt("Choosing packages with opam", list);
  return stdout.split("\n").map((line) => line.trim())
    .filter((line) => /^[a-z0-9][a-z0-9+.-]+$/.test(line));
}

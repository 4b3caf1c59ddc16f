// Finds the versions to lock. Each script is analysed as it would be for a run, with its own pins
// and requirements. A compiler that is already locked is kept as long as the analysis succeeds with
// it, so that locking on another machine does not change the compiler.

import type { Analysis } from "../../analysis/analysis.ts";
import { listSources } from "../../analysis/list_sources.ts";
import { rewritersOf } from "../../analysis/rewriters_of.ts";
import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { isInside, resolve } from "../../base/path.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import { listModules } from "../../base/stamp.ts";
import { isLibraryId, LOOSE_LIBRARY } from "../../ids/library_id.ts";
import { scriptNameIn } from "../../project/lock_check.ts";
import { buildFor, contentVersionOf, type Lock } from "../../project/lock_file.ts";
import { type LockedBuild, lockPathOf } from "../../project/lock_file.ts";
import { sourceOfPackage } from "../../toolchain/package_source.ts";
import { mayNeedDune } from "../../workspace/dune.ts";
import type { Entry } from "../../workspace/settings.ts";
import type { Workspace } from "../../workspace/workspace.ts";

/** The library id in a key of the lock's `libraries`. */
export function idOf(key: string): string {
  return key.split("@")[0]!;
}

function buildOf(
  used: Pick<Analysis, "toolchain" | "packages"> & Partial<Pick<Analysis, "units">>,
  scripts: string[],
): LockedBuild {
  const { toolchain, packages, units = [] } = used, names = rewritersOf({ units });
  const rewriters = toolchain.packages.closure(names, { driver: true })
    .filter(({ name }) => names.includes(name));
  const entries = [...rewriters, ...packages].map((item) => {
    const content = contentVersionOf(item), source = sourceOfPackage(item, toolchain);
    return [item.name, {
      version: item.version || content,
      source,
      content,
      isLinked: packages.includes(item),
    }];
  });
  const { version, source } = toolchain;
  return { ocaml: { version, source }, packages: Object.fromEntries(entries), scripts };
}

function hasSameCompiler({ ocaml: a }: LockedBuild, { ocaml: b }: LockedBuild): boolean {
  return a.version === b.version && a.source === b.source;
}

/** Merges a build into the one with the same compiler, or appends it if there is none. */
function merge(builds: readonly LockedBuild[], added: LockedBuild): LockedBuild[] {
  if (!builds.some((build) => hasSameCompiler(build, added))) return [...builds, added];
  return builds.map((build) =>
    hasSameCompiler(build, added)
      ? {
        ocaml: build.ocaml,
        packages: { ...build.packages, ...added.packages },
        scripts: [...build.scripts, ...added.scripts],
      }
      : build
  );
}

function pinsCompiler({ implementation }: Analysis["units"][number]): boolean {
  return implementation?.settings?.ocaml !== undefined;
}

/** The analyses for one run of `dk Lock`. */
export class Survey {
  readonly #workspace: Workspace;
  readonly #dir: string;
  readonly #old: Lock;
  readonly #generators: LockedBuild[] = [];

  /** `dir` is the project whose lock is to hold the versions, and `old` is that lock. */
  constructor(workspace: Workspace, { dir, old }: { dir: string; old: Lock }) {
    this.#workspace = workspace;
    this.#dir = dir;
    this.#old = old;
  }

  #analyzeWith(entry: Entry | undefined, preferred?: LockedBuild): Promise<Analysis> {
    return this.#workspace.analyzeApart(entry, {
      trialBuild: true,
      lock: preferred && { path: lockPathOf(this.#dir), ocaml: preferred.ocaml, packages: {} },
      onGenerator: (analysis) => {
        const script = scriptNameIn(this.#dir, analysis.entries[0]!.implementation!.path);
        this.#generators.push(buildOf(analysis, script ? [script] : []));
      },
    });
  }

  /** Adds to `builds` the builds of the generator scripts that ran during the analyses. */
  withGenerators(builds: LockedBuild[]): LockedBuild[] {
    const names = this.#generators.flatMap(({ scripts }) => scripts);
    const rest = builds
      .map((each) => ({ ...each, scripts: each.scripts.filter((name) => !names.includes(name)) }))
      .filter(({ scripts }, i) => i === 0 || scripts.length > 0);
    return this.#generators.reduce(merge, rest);
  }

  /**
   * Analyses with a preferred compiler: the one locked for this script, or else that of
   * `otherwise`, or else the project's locked one. If that fails, analyses again with no
   * preference.
   */
  async #analyze(entry: Entry | undefined, otherwise?: LockedBuild): Promise<Analysis> {
    const script = scriptNameIn(this.#dir, entry?.kind === "file" ? entry.path : undefined);
    const locked = this.#old.version === 2 ? buildFor(this.#old, { script }) : undefined;
    const preferred = locked && locked !== this.#old.builds[0] ? locked : otherwise ?? locked;
    try {
      return await this.#analyzeWith(entry, preferred);
    } catch (error) {
      if (!preferred || !(error instanceof DkError)) throw error;
      log.debug(`OCaml ${preferred.ocaml.version} does not serve: ${error.message}`);
      return await this.#analyzeWith(entry);
    }
  }

  /** The compiler and packages that Dune uses for `paths`, if Dune builds any of them. */
  async #withDune(paths: string[], scripts: string[]): Promise<LockedBuild | undefined> {
    if (!mayNeedDune(this.#workspace, paths)) return;
    const { versionsWithDune } = await import("../../workspace/dune_tools.ts");
    const used = await versionsWithDune(this.#workspace, paths);
    return used && buildOf(used, scripts);
  }

  async #buildOfEntry(entry: Entry): Promise<{ build: LockedBuild; isLoose: boolean }> {
    const named = (path?: string): string[] => [scriptNameIn(this.#dir, path) ?? []].flat();
    const build = entry.kind === "file" && await this.#withDune([entry.path], named(entry.path));
    if (build) return { build, isLoose: true };
    const analysis = await this.#analyze(entry), unit = analysis.entries[0]!;
    const isLoose = unit.library === LOOSE_LIBRARY || entry.kind === "adhoc";
    const standsAlone = entry.kind !== "adhoc" && (isLoose || pinsCompiler(unit));
    return {
      build: buildOf(analysis, standsAlone ? named(unit.implementation?.path) : []),
      isLoose,
    };
  }

  /** The old lock's builds, updated with what one entry uses now. */
  async ofEntry(entry: Entry): Promise<LockedBuild[]> {
    const { build, isLoose } = await this.#buildOfEntry(entry), [script] = build.scripts;
    const [own, ...others] = this.#old.builds
      .map((each) => ({ ...each, scripts: each.scripts.filter((name) => name !== script) }));
    if (!own) return [build];
    const rest = others.filter(({ scripts }) => scripts.length > 0);
    const isStale = this.#old.version === 1 || (!isLoose && !script) ||
      buildFor(this.#old, { pin: this.#workspace.compiler.project?.config.ocaml }) !==
        this.#old.builds[0];
    if (isStale && !hasSameCompiler(own, build)) {
      const packages = own.ocaml.version === build.ocaml.version ? own.packages : {};
      return rest.reduce(merge, merge([{ ...own, ocaml: build.ocaml, packages }], build));
    }
    // Adhoc code and a script outside the project have no name in the lock, so a different compiler
    // cannot be recorded for them.
    return script || hasSameCompiler(own, build) ? merge([own, ...rest], build) : [own, ...rest];
  }

  /**
   * The builds of the project's libraries and of the loose scripts that the lock file names. For a
   * project without libraries, the scripts in its root folder are locked.
   */
  async ofProject(): Promise<LockedBuild[]> {
    const workspace = this.#workspace, dir = this.#dir, old = this.#old;
    const whole = await this.#analyze(undefined);
    const isDunes = whole.entries.length === 0 && statIfExists(`${dir}/dune-project`);
    const sources = isDunes ? listSources(workspace.project, {}).map(({ path }) => path) : [];
    const dunes = await this.#withDune(sources, []);
    let builds = [dunes ?? buildOf(whole, [])];
    const declarers = Object.entries(old.libraries)
      .filter(([key]) => !workspace.them?.has(idOf(key)))
      .map(([, { declaredBy }]) => declaredBy)
      .filter((name) => name !== "dkproject.jsonc" && !isLibraryId(name));
    const named = new Set([...old.builds.flatMap(({ scripts }) => scripts), ...declarers]);
    const pinned = whole.entries.filter(pinsCompiler)
      .flatMap(({ implementation }) => scriptNameIn(dir, implementation!.path) ?? []);
    const atTop = whole.entries.length > 0 ? [] : listModules(dir)
      .filter((name) => sourceKindOf(name)?.extension === "ml");
    const analysed = new Set(whole.units.map(({ implementation }) => implementation?.path));
    for (const script of new Set([...named, ...pinned, ...atTop])) {
      const path = resolve(dir, script),
        isCovered = script.endsWith(".gen.ml") || (analysed.has(path) && !pinned.includes(script));
      if (!isInside(dir, path) || isCovered || !statIfExists(path)?.isFile) continue;
      try {
        const build = await this.#withDune([path], [script]) ??
          buildOf(await this.#analyze({ kind: "file", path }, builds[0]), [script]);
        builds = merge(builds, build);
      } catch (error) {
        if (named.has(script) || !(error instanceof DkError)) throw error;
        log.warn(`${script} is not locked: ${error.message}`);
      }
    }
    // Keeps the locked libraries that the project file still declares, since a loose script that
    // was not analysed may use them.
    const waiting = new Set(Object.keys(old.libraries).map(idOf));
    for (let id; (id = [...waiting].find((name) => workspace.them?.has(name)));) {
      waiting.delete(id);
      await workspace.them!.fetch(id);
    }
    const isUnused = !dunes && whole.entries.length === 0 && builds[0]!.scripts.length === 0;
    return isUnused && builds.length > 1 ? builds.slice(1) : builds;
  }
}

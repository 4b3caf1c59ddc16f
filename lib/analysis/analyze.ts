import { checksum, writeIfPossible } from "../base/cache_file.ts";
import { statIfExists } from "../base/files.ts";
import { DkError, formatPlace, type Place } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { formatRequirement } from "../base/versions.ts";
import type { Analysis } from "./analysis.ts";
import type { AnalysisHost, InstallReasons } from "./host.ts";
import { conclude } from "./resolve/conclude.ts";
import type { Module } from "./resolve/draft.ts";
import { type EntryPoint, reachEntries } from "./resolve/entries.ts";
import { Findings } from "./resolve/findings.ts";
import { runLateChecks } from "./resolve/late_checks.ts";
import type { PackageNeed } from "./resolve/package_needs.ts";
import type { AnalysisRequest } from "./resolve/request.ts";
import { Universe } from "./resolve/universe.ts";
import { Recorder } from "./reuse/questions.ts";

export type { AnalysisHost, InstallReasons };

/** For a smaller program, a fresh analysis is faster than validating a cached one. */
const FEWEST_UNITS_REUSED = 60;

/** The last pass of an analysis, in which no installable package is missing. */
export interface LastPass<U extends Universe> {
  readonly universe: U;
  readonly entries: readonly Module[];
  readonly runtime: Module;
}

/** Passes an entry's `ocaml` setting to the host. Returns whether the compiler changed. */
async function obeyPin(universe: Universe, entry: Module, host: AnalysisHost): Promise<boolean> {
  const draft = entry.implementation;
  if (!host.pin || !draft || draft.file!.producer || entry.problem || entry.prints) return false;
  let pin;
  try {
    const { outline } = await universe.read(draft), { path } = draft.placeAt(0);
    if (!outline.settings) return false;
    const { ocaml } = (await import("./syntax/script_settings.ts")).settingsOf(outline, path);
    pin = ocaml && { text: ocaml.text, place: { path, line: ocaml.line, column: ocaml.column } };
  } catch (error) {
    // The same error is reported later, when the entry is resolved.
    if (!(error instanceof DkError)) throw error;
  }
  return pin !== undefined && await host.pin(pin);
}

/** Attaches the place that needs a package to an error about it, unless the error has a place. */
function placed(error: DkError, place: Place | undefined): DkError {
  const { message, hint, output, location } = error;
  return location || error.place
    ? error
    : new DkError(message, { hint, output, place, cause: error });
}

function stillMissing(needs: readonly PackageNeed[]): DkError {
  const names = needs.map(formatRequirement).join(", ");
  return new DkError(`The compiler does not see ${names} after installing`, {
    location: needs[0]!.place,
    hint: 'Check the findlib names and versions; "dk --log-level=DEBUG" shows what was installed',
  });
}

/**
 * Resolves everything reachable from `starts`, installs the packages that the pass found missing,
 * and repeats until none is.
 *
 * @param begin Creates a pass. A tolerant pass goes on without packages that fail to install.
 */
export async function settle<U extends Universe>(
  starts: readonly EntryPoint[],
  host: AnalysisHost,
  begin: (request: AnalysisRequest, findings: Findings) => U,
): Promise<LastPass<U>> {
  const findings = new Findings(), attempts = new Set<string>();
  const failures = new Map<string, Findings["unavailable"]>();
  async function install(universe: U, needs: readonly PackageNeed[]): Promise<void> {
    const attempt = [universe.request.toolchain.identity, ...needs.map(formatRequirement)].join();
    try {
      if (attempts.has(attempt)) throw stillMissing(needs);
      attempts.add(attempt);
      await host.install(needs.map(formatRequirement), {
        needs,
        met: universe.packages.met,
        unknown: [...universe.unknown],
      });
    } catch (error) {
      if (!universe.isTolerant || !(error instanceof DkError)) throw error;
      if (needs.length > 1) {
        for (const need of needs) await install(universe, [need]);
      } else findings.unavailable.set(needs[0]!.name, placed(error, needs[0]!.place));
    }
  }
  while (true) {
    const request = host.request(), { identity } = request.toolchain;
    // Install failures are kept per compiler: a package may install for one and not for another.
    failures.set(identity, findings.unavailable = failures.get(identity) ?? new Map());
    const universe = begin(request, findings);
    const { entries, runtime } = await reachEntries(universe, starts);
    if (entries.length === 1 && await obeyPin(universe, entries[0]!, host)) continue;
    await universe.resolveAll();
    await runLateChecks(universe);
    if (universe.mustRepeat) continue;
    const { missing } = universe.packages;
    if (missing.length === 0) return { universe, entries, runtime };
    await install(universe, missing);
  }
}

async function resolve(
  start: EntryPoint,
  host: AnalysisHost,
): Promise<{ analysis: Analysis; hasWarned: boolean }> {
  const { universe, ...found } = await settle([start], host, (...parts) => new Universe(...parts));
  universe.checkRefusals();
  const analysis = await conclude(universe, { ...found, openRewriter: host.openRewriter });
  for (const { place, message } of universe.warnings.values()) {
    log.warn(`${formatPlace(place)}: ${message}`);
  }
  return { analysis, hasWarned: universe.warnings.size > 0 };
}

/** The cache file for the analysis of `start`, or `undefined` if it must not be cached. */
function recordPathOf(start: EntryPoint, host: AnalysisHost): string | undefined {
  if (!host.memo || (start.kind !== "id" && start.kind !== "file")) return;
  const { debug, reservedUnits, witness, projectDir, target } = host.request();
  if (debug || reservedUnits || witness.guard) return;
  return `${host.memo}-${checksum(JSON.stringify([start, projectDir, target]))}.analysis`;
}

/**
 * Finds everything that a script, or a whole project, is made of. What is missing is fetched or
 * installed, and the search starts again. Warnings are logged.
 *
 * @throws {DkError} If the modules cannot make a program.
 */
export async function analyze(start: EntryPoint, host: AnalysisHost): Promise<Analysis> {
  const path = recordPathOf(start, host);
  if (!path) return (await resolve(start, host)).analysis;
  const fresh = (each: AnalysisHost): ReturnType<typeof resolve> => resolve(start, each);
  if (statIfExists(path)) {
    const { reuseOrResolve } = await import("./reuse/reuse.ts");
    return await reuseOrResolve({ path, start, resolve: fresh }, host);
  }
  const { analysis } = await new Recorder(start).record(host, fresh);
  // An empty cache file tells the next run to save its analysis. This way a small script never
  // imports the code that does so.
  if (analysis.units.length >= FEWEST_UNITS_REUSED) writeIfPossible(path, "");
  return analysis;
}

import type { Analysis } from "../../analysis/analysis.ts";
import { getEnv } from "../../base/env.ts";
import { DkError, UsageError } from "../../base/errors.ts";
import { log, print } from "../../base/log.ts";
import { basename } from "../../base/path.ts";
import { cLibrariesOf } from "../../generators/dune_stubs.ts";
import { ensureCLibraries } from "../../toolchain/ensure_c_libraries.ts";
import { soleTarget } from "../graph/sole_target.ts";
import { cycloneDx } from "./cyclonedx.ts";
import { type Bill, drawUpBill } from "./parts.ts";
import { spdx } from "./spdx.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";

const FORMATS = new Map<string, (bill: Bill) => object>([["cyclonedx", cycloneDx], ["spdx", spdx]]);

function creationTime(): Date {
  const epoch = getEnv("SOURCE_DATE_EPOCH");
  if (epoch === undefined) return new Date();
  if (/^\d{1,11}$/.test(epoch)) return new Date(Number(epoch) * 1000);
  throw new DkError(`SOURCE_DATE_EPOCH is "${epoch}", which is not a time`, {
    hint: "It holds the whole seconds since the start of 1970",
  });
}

/** The versions of the C libraries that the sources name. Installs those that are missing. */
async function cLibraryVersions(
  { compiler }: Workspace,
  analysis: Analysis,
): Promise<Map<string, string>> {
  const names = cLibrariesOf(analysis.units);
  const { versions } = await ensureCLibraries(analysis.toolchain, names, compiler.request);
  return new Map(names.map((name) => [name, versions?.get(name) ?? ""]));
}

/** Prints the software bill of materials of the entry, or of all the project's libraries. */
export async function run(
  settings: Settings,
  own: { format?: string; targets?: string[] },
): Promise<number> {
  const format = FORMATS.get((own.format ?? "cyclonedx").toLowerCase());
  if (!format) {
    throw new UsageError(`SBOM has no format "${own.format}"`, {
      hint: `The formats are ${[...FORMATS.keys()].join(" and ")}`,
    });
  }
  const time = creationTime();
  await using workspace = await openWorkspace(settings, { trialBuild: true, asksBeforeOpam: true });
  const { project } = workspace;
  const analysis = await workspace.analyze(settings.entry, { target: soleTarget(own.targets) });
  const { entries } = analysis;
  if (entries.length === 0) {
    log.warn("The project has no libraries; name a script to list its parts");
  }
  // The bill is named after the libraries, since the folder's name differs between checkouts.
  const libraries = [...new Set(entries.map(({ library }) => library))].sort().join(", ");
  const name = settings.entry ? entries[0]!.id : libraries || basename(project.dir) || "project";
  const them = workspace.them?.fetched() ?? new Map();
  const cLibraries = await cLibraryVersions(workspace, analysis);
  const bill = drawUpBill({ name, analysis, project, them, cLibraries, time });
  print(`${JSON.stringify(format(bill), undefined, 2)}\n`);
  return 0;
}

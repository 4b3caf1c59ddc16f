import { DkError, UsageError } from "../../base/errors.ts";
import { removeIfExists } from "../../base/files.ts";
import { HOST_ABI } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { basename, join } from "../../base/path.ts";
import { report } from "../../base/report.ts";
import type { BuildMode, Executable } from "../../shipping/program.ts";
import { checkOutputPath, publish } from "../../shipping/publish.ts";
import { checkOneTarget, chooseTargets } from "../../shipping/targets.ts";
import type { Settings } from "../../workspace/settings.ts";
import { Shipment } from "../../workspace/shipment/shipment.ts";
import { openWorkspace } from "../../workspace/workspace.ts";

/** What Exe takes beside the shared settings. */
export interface ExeSettings {
  optimize: BuildMode;
  /** ABI names, or `all`; empty if none was given. */
  targets: string[];
  isStatic: boolean;
  /** The file to write, in place of one in `target/`. */
  output?: string;
}

function symbolsFileOf(executable: string): string {
  return `${executable.replace(/\.exe$/i, "")}.pdb`;
}

/** The ABIs to build for. Throws a `UsageError` if the options do not agree. */
function targetsOf({ targets, output, isStatic }: ExeSettings): string[] {
  const abis = output && targets.length === 0 ? [HOST_ABI] : chooseTargets(targets);
  if (output) checkOneTarget(abis);
  if (isStatic && !abis.some((abi) => /^(linux|android)_/.test(abi))) {
    throw new UsageError(`--static does not apply to ${abis.join(", ")}`, {
      hint: "Only Linux has static executables. The others load only their system's own libraries",
    });
  }
  return abis;
}

/** Reports each distinct error once, with the targets that it affects. Returns the exit status. */
function reportRefusals(refusals: ReadonlyMap<string, DkError>, wereAskedFor: boolean): number {
  let status = 0;
  for (const group of Map.groupBy(refusals, ([, error]) => error.message).values()) {
    const abis = group.map(([abi]) => abi).join(", "), error = group[0]![1];
    const { place, output } = error;
    if (wereAskedFor) {
      const details = { location: error.location ? place : undefined, output, hint: error.hint };
      status = report(new DkError(`Cannot build ${abis}: ${error.message}`, details));
    } else {
      const hint = output ? `--target ${group[0]![0]} shows the details` : error.hint;
      log.warn(`Left out ${abis}: ${error.message}${hint ? `\n${hint}` : ""}`);
    }
  }
  return status;
}

/**
 * Writes a script's executables. A target that cannot be built is an error if `--target` was given,
 * reported after the others are written. Otherwise it is left out with a warning.
 */
export async function run(settings: Settings, own: ExeSettings): Promise<number> {
  const abis = targetsOf(own), { output, isStatic } = own, { projectDir, pwd } = settings;
  if (output) checkOutputPath(output, { option: "--output", entry: settings.entry });
  await using workspace = await openWorkspace(settings);
  await using shipment = new Shipment(workspace, own.optimize);

  /** Writes an executable. Given none, removes the stale one in `target/`, which could mislead. */
  function deliver(abi: string, executable?: Executable): void {
    if (!executable && (output || !shipment.id)) return;
    const isWindows = abi.startsWith("windows");
    const to = output ??
      join(projectDir, "target", `${shipment.id}-${abi}${isWindows ? ".exe" : ""}`);
    if (executable) publish({ ...executable, to, executable: true }, pwd);
    else removeIfExists(to);
    if (executable?.symbols) publish({ content: executable.symbols, to: symbolsFileOf(to) }, pwd);
    else if (isWindows && !output) removeIfExists(symbolsFileOf(to));
  }

  const refusals = new Map<string, DkError>();
  for (const abi of abis) {
    // A failure for the host is an error in the script, not an unsupported target, so it is thrown.
    if (abi === HOST_ABI) {
      deliver(abi, await shipment.forHost(isStatic ? "static" : "usual"));
      continue;
    }
    const symbolsName = output && basename(symbolsFileOf(output));
    const executable = await shipment.forOther(abi, { symbolsName, isStatic }).catch((error) => {
      if (!(error instanceof DkError) || error instanceof UsageError) throw error;
      return void refusals.set(abi, error);
    });
    deliver(abi, executable);
  }
  await workspace.save();
  return reportRefusals(refusals, own.targets.length > 0);
}

import { areaOf } from "../base/data_home.ts";
import { HOST_ABI } from "../base/host.ts";
import type { LinkedProgram } from "../build/link.ts";
import type { Engine } from "../engine/engine.ts";
import type { Launch } from "../launch/launch.ts";
import type { Sandbox } from "../launch/sandbox/confine.ts";
import { dataVariablesOf } from "../toolchain/findlib/data_variables.ts";
import type { Settings } from "./settings.ts";

/** The values that `DkRuntime_Std.State.get` returns in a program that dk starts. */
export function runtimeSettings(settings: Settings): Record<string, string> {
  const { dialect, envUrlBase } = settings;
  return {
    "abi": HOST_ABI,
    "project-dir": settings.projectDir,
    "assets-dir": areaOf(settings.dataHome, "assets"),
    "tool": settings.toolId,
    "version": `${dialect.major}.${dialect.minor}`,
    ...envUrlBase && { "env-url-base": envUrlBase },
  };
}

/**
 * How to start a program whose plan has the settings `"from dk"`, confined if there is a sandbox.
 * The script's arguments go after these.
 */
export function launchOf(
  { settings, engine, sandbox }: { settings: Settings; engine: Engine; sandbox?: Sandbox },
  { hash, native, toolchain, packages, stubLibrary }: LinkedProgram,
  { argv0, timeLog }: { argv0: string; timeLog?: string },
): Launch {
  const path = engine.values.pathOf(hash);
  const files = stubLibrary ? [path, stubLibrary] : [path];
  for (const file of files) settings.witness.published(file);
  const pairs = Object.entries({
    ...runtimeSettings(settings),
    ...timeLog && { "time-log": timeLog },
  });
  const args = ["--dk-launch", String(pairs.length), ...pairs.flat(), argv0];
  const { env: needed, runtimeFlags } = toolchain.scriptStart;
  const env = { ...needed, ...dataVariablesOf(packages, settings), ...settings.scriptEnv };
  const command = native
    ? { program: path, args, env }
    : { program: toolchain.program("ocamlrun")!, args: [...runtimeFlags, path, ...args], env };
  const read = [...files, ...packages.map(({ dir }) => dir)];
  return { ...sandbox?.script(command, { toolchain, read }) ?? command, native };
}

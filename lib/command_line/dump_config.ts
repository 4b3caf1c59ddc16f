import { HOST_ABI } from "../base/host.ts";
import { log, print } from "../base/log.ts";
import { replaceCredentials } from "../base/url_text.ts";
import { VERSION } from "../base/version.ts";
import { loadProject } from "../project/load_project.ts";
import type { Settings } from "../workspace/settings.ts";
import { executableNameOf } from "./make_settings.ts";
import { type ToolInput, TOOLS } from "./tools.ts";

/** Prints what dk would work with, as JSON. People paste it into reports, so it has no password. */
export async function dumpConfig(settings: Settings, input: ToolInput): Promise<number> {
  const { witness, entryAsTyped: _typed, ...shown } = settings, { options } = input;
  // The dump has the same keys for every tool.
  const own = [TOOLS.Exe, TOOLS.Embed, TOOLS.Graph].map((tool) => tool.settings!(input));
  const { file, config, youDirs } = await loadProject(settings.projectDir, settings);
  const dump = {
    dumpFormat: 1,
    version: VERSION,
    abi: HOST_ABI,
    ...shown,
    ...Object.assign({}, ...own),
    gc: TOOLS.gc.settings!(input),
    watch: "watch" in options,
    toolLogLevel: options.quiet ? undefined : options["tool-log-level"]?.at(-1),
    executableName: executableNameOf(options, witness),
    youDirs,
    backend: settings.backend ?? config.backend ?? "auto",
    log: log.options,
    project: { file, ...config },
  };
  const plain = (_key: string, value: unknown): unknown =>
    typeof value === "string" ? replaceCredentials(value, "***@") : value ?? null;
  print(`${JSON.stringify(dump, plain, 2)}\n`);
  return 0;
}

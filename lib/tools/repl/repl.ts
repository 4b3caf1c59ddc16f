import { areaOf } from "../../base/data_home.ts";
import { getEnv } from "../../base/env.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { dirname } from "../../base/path.ts";
import { makeScratch } from "../../base/scratch.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { runChild } from "../../launch/child.ts";
import { duneOrEngine } from "../../workspace/dune.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";
import { loadScripts } from "./load_scripts.ts";
import type { LoadedCode, LoadOptions, Step } from "./loaded_code.ts";
import { ReplPackages } from "./packages.ts";
import { startUpFile } from "./start_up.ts";
import { confinedUtopEnv, toplevelOf } from "./toplevel.ts";

/** Packages that a script can use without declaring them, and so the toplevel loads too. */
const ALWAYS_LOADED = ["unix", "str"];

function isDuneProject({ project: { dir, youDirs } }: Workspace): boolean {
  return statIfExists(`${dir}/dune-project`) !== undefined &&
    !youDirs.flatMap(listIfExists).some(({ name }) => isLibraryId(name));
}

async function loadCode(workspace: Workspace, options: LoadOptions): Promise<LoadedCode> {
  if (!workspace.settings.entry && isDuneProject(workspace)) {
    const code = await (await import("./load_from_dune.ts")).loadDuneProject(workspace, options);
    if (code) return code;
  }
  return await duneOrEngine(workspace, {
    anyModule: true,
    engine: () => loadScripts(workspace, options),
    dune: async (entry) =>
      await (await import("./load_from_dune.ts")).loadDuneEntry(workspace, entry, options),
  });
}

/** Opens a toplevel with a script, or the whole project, loaded and in scope. */
export async function run(settings: Settings): Promise<number> {
  const isTerminal = Deno.stdin.isTerminal();
  const wantsUtop = isTerminal && Deno.stdout.isTerminal() && getEnv("TERM") !== "dumb";
  await using workspace = await openWorkspace(settings);
  const { sandbox, lease } = workspace;
  using scratch = makeScratch(settings.dataHome);
  const [dir, own] = [`${scratch.path}/units`, `${scratch.path}/session`];
  for (const folder of [dir, own]) Deno.mkdirSync(folder, { mode: 0o700 });
  const code = await loadCode(workspace, { dir, wantsUtop }), { toolchain } = code;
  const toplevel = toplevelOf(toolchain, { wantsUtop }), { path, isUtop, linked } = toplevel;

  // A sandboxed session must not read the history of other sessions.
  const historyDir = sandbox || !isUtop ? own : areaOf(settings.dataHome, "history");
  Deno.mkdirSync(historyDir, { recursive: true, mode: 0o700 });
  const usual = ALWAYS_LOADED.filter((name) => toolchain.packages.has(name));
  const loader = new ReplPackages(workspace, toolchain, linked);
  const loading = [
    ...loader.load(toolchain.packages.closure([...usual, ...code.packages])),
    ...loader.fresh(code.steps),
  ];
  const built: Step[] = code.ppx && !sandbox ? [["ppx", code.ppx]] : [];
  const startUp = startUpFile(code, {
    argv: [settings.entryAsTyped || path, ...settings.args],
    loading,
    rewriting: [...built, ...await loader.rewrite(code.rewriters)],
    pipes: await loader.serve(own),
    history: isUtop ? `${historyDir}/utop` : undefined,
  });
  Deno.writeTextFileSync(`${dir}/start_up`, startUp);

  const flags = isUtop ? [] : ["-short-paths", ...isTerminal ? [] : ["-noprompt", "-no-version"]];
  const command = {
    program: toolchain.program("ocamlrun")!,
    args: [path, ...flags, "-init", `${dir}/start_up`],
    env: {
      ...toolchain.env,
      ...settings.scriptEnv,
      ...sandbox && isUtop && confinedUtopEnv(toolchain, toplevel, own),
    },
  };
  const folders = loading.map(([kind, path]) => kind === "load" ? dirname(path) : path);
  const read = [...new Set([path, dir, ...linked.map((each) => each.dir), ...folders])];
  const launch = sandbox?.script(command, { toolchain, read, write: [own] }) ?? command;
  await workspace.save();
  return await runChild({ launch, args: [], lease });
}

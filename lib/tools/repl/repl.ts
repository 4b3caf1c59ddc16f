import type { Analysis } from "../../analysis/analysis.ts";
import { analyze } from "../../analysis/analyze.ts";
import { areaOf } from "../../base/data_home.ts";
import { getEnv } from "../../base/env.ts";
import { makeScratch } from "../../base/scratch.ts";
import { planLink } from "../../build/link_plan.ts";
import { compileScope } from "../../generators/compile_scope.ts";
import { runChild } from "../../launch/child.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { runtimeSettings } from "../../workspace/build_program.ts";
import { generating } from "../../workspace/generating.ts";
import { ReplPackages } from "./packages.ts";
import { scopeText, startUpFile } from "./start_up.ts";
import { confinedUtopEnv, installUtop, reserving, toplevelOf } from "./toplevel.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";

/** A script may use these without a word, so a phrase may too. */
const ALWAYS_LOADED = ["unix", "str"];

/** Compiles an analysis, and copies the results so that gc cannot take them from a session. */
async function compileInto(dir: string, workspace: Workspace, analysis: Analysis): Promise<void> {
  const builder = workspace.builder(analysis, { backend: "bytecode" });
  const compiled = await generating(workspace, analysis, () => builder.compileAll());
  const interfaces = new Map<string, string | undefined>();
  for (const [{ name }, outputs] of compiled) {
    interfaces.set(name, outputs.cmi);
    for (const [extension, hash] of Object.entries(outputs)) {
      Deno.copyFileSync(workspace.engine.values.pathOf(hash), `${dir}/${name}.${extension}`);
    }
  }
  await compileScope(scopeText(analysis, workspace.settings.entry && analysis.entries[0]), {
    dir,
    interfaceOf: (name) => interfaces.get(name),
    packages: analysis.packages,
    workshop: builder.workshop,
  });
}

/** Opens a toplevel with a script, or the whole project, loaded and in scope. */
export async function run(settings: Settings): Promise<number> {
  const isTerminal = Deno.stdin.isTerminal();
  const wantsUtop = isTerminal && Deno.stdout.isTerminal() && getEnv("TERM") !== "dumb";
  await using workspace = await openWorkspace(settings);
  const { sandbox, toolchainRequest, lease } = workspace;
  if (wantsUtop) await installUtop(toolchainRequest, { retry: settings.preclean });
  let toolchain!: Toolchain;
  const analysis = await workspace.analyze(settings.entry, (start, host) =>
    analyze(start, {
      ...host,
      request() {
        const request = host.request();
        toolchain = request.toolchain;
        return {
          ...request,
          toolchain: reserving(toolchain, toplevelOf(toolchain, { wantsUtop })),
        };
      },
    }));
  const toplevel = toplevelOf(toolchain, { wantsUtop }), { path, isUtop, linked } = toplevel;

  using scratch = makeScratch(settings.dataHome);
  const [dir, own] = [`${scratch.path}/units`, `${scratch.path}/session`];
  // What was typed in other sessions is not for a confined script to read.
  const historyDir = sandbox || !isUtop ? own : areaOf(settings.dataHome, "history");
  for (const folder of [dir, own, historyDir]) {
    Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
  }
  await compileInto(dir, workspace, analysis);

  const entry = settings.entry && analysis.entries[0];
  const plan = planLink(analysis, {
    entry,
    settings: runtimeSettings(settings),
    backtraces: false,
    hook: "__repl",
    packages: ALWAYS_LOADED.filter((name) => toolchain.packages.has(name)),
  });
  const { packages } = plan;
  const loader = new ReplPackages(workspace, toolchain, linked);
  const startUp = startUpFile(analysis, {
    plan,
    dir,
    argv: [settings.entryAsTyped || path, ...settings.args],
    packages: loader.load(packages),
    rewriters: await loader.rewrite(entry?.implementation?.rewriters ?? []),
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
  const read = [path, dir, ...[...linked, ...packages].map((each) => each.dir)];
  const launch = sandbox?.script(command, { toolchain, read, write: [own] }) ?? command;
  await workspace.save();
  return await runChild({ launch, args: [], lease });
}

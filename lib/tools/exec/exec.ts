import { LAYOUT } from "../../base/data_home.ts";
import { getEnv } from "../../base/env.ts";
import { DkError, UsageError } from "../../base/errors.ts";
import { EXE, PATH_SEPARATOR } from "../../base/host.ts";
import { basename, dirname, resolve, toSlashes } from "../../base/path.ts";
import { startProgram } from "../../launch/start_program.ts";
import { findProgram, foldersOf } from "../../toolchain/compiler.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace } from "../../workspace/workspace.ts";

/**
 * Adds the Deno that runs dk to a `PATH`. It goes first if a wrapper script installed it, to hide
 * any older Deno, and last otherwise.
 */
function withDeno(path = ""): string {
  if (Deno.build.standalone) return path;
  const folder = dirname(Deno.execPath());
  const isInstalled = toSlashes(folder).includes(`/${LAYOUT}/deno/`);
  const folders = path.split(PATH_SEPARATOR).filter(Boolean);
  return [...new Set(isInstalled ? [folder, ...folders] : [...folders, folder])].join(
    PATH_SEPARATOR,
  );
}

/** VS Code can only start `ocamllsp`, so dk's language server stands in when that is missing. */
async function lacksOcamlLsp(settings: Settings): Promise<boolean> {
  await using workspace = await openWorkspace(settings);
  const { env } = await workspace.compiler.toolchain();
  return !findProgram("ocamllsp", foldersOf(env.PATH ?? getEnv("PATH")));
}

/** Runs a program with the project's compiler and packages in its environment. */
export async function run(settings: Settings): Promise<number> {
  const [typed, ...args] = settings.args;
  if (!typed) {
    throw new UsageError("Ml.Exec needs a program", { hint: "For example: Ml.Exec -- ocaml" });
  }
  if (typed === "ocamllsp" && await lacksOcamlLsp(settings)) {
    return await (await import("../lsp/lsp.ts")).runAsOcamlLsp(settings, args);
  }
  await using workspace = await openWorkspace(settings);
  if (settings.generator) {
    await (await import("../../workspace/generate_for_editors.ts")).serveWholeProject(workspace);
  }
  const toolchain = await workspace.compiler.toolchain();
  const PATH = withDeno(toolchain.env.PATH ?? getEnv("PATH"));
  const env = { ...toolchain.env, ...settings.scriptEnv, PATH };
  const name = basename(typed, EXE);
  const folders = /[\\/]/.test(typed)
    ? [settings.pwd, "."].map((from) => dirname(resolve(from, typed)))
    : foldersOf(PATH);
  const program = findProgram(name, folders);
  if (!program) {
    throw new DkError(`Cannot find the program "${typed}"`, {
      hint: `Check that it is installed and may be run. dk looked in ${
        [...new Set(folders)].join(", ")
      }`,
    });
  }
  const command = { program, args: [], env };
  const launch = workspace.sandbox?.script(command, { toolchain, read: [program] }) ?? command;
  await workspace.save();
  return await startProgram({ launch, args, lease: workspace.lease });
}

import type { DuneHost } from "../dune/host.ts";
import { ensureProgram } from "../toolchain/ensure_program.ts";
import type { Workspace } from "./workspace.ts";

/**
 * Gives the Dune driver what it needs of a workspace. Dune's actions are confined under the user's
 * sandbox. A tool that promises to run no script sets `alwaysConfined`, which confines them without
 * one too, where the system can do that.
 */
export async function duneHostOf(
  workspace: Workspace,
  { alwaysConfined = false }: { alwaysConfined?: boolean } = {},
): Promise<DuneHost> {
  const { settings, project, witness, compiler, sandbox } = workspace;
  const { dataHome, preclean, explain, fatalWarnings, policy: flags } = settings;
  const entry = settings.entry?.kind === "file" ? settings.entry.path : undefined;
  const confinement = sandbox || alwaysConfined
    ? await (await import("../launch/sandbox/confinement.ts"))
      .openConfinement({ flags, project, witness, dataHome, entry })
    : undefined;
  return {
    dataHome,
    witness,
    preclean,
    explain,
    fatalWarnings,
    toolchain: () => compiler.toolchain(),
    install: (names) => compiler.install(names),
    moveFor: (error) => compiler.moveFor(error),
    async tool(name, options) {
      const found = await ensureProgram(
        await compiler.toolchain(),
        name,
        compiler.request,
        options,
      );
      compiler.adopt(found.toolchain);
      return found;
    },
    async cLibrary(name) {
      const { ensureCLibraries } = await import("../toolchain/ensure_c_libraries.ts");
      const found = await ensureCLibraries(await compiler.toolchain(), [name], compiler.request);
      compiler.adopt(found.toolchain);
    },
    checkLock: (versions) => workspace.checkLock(versions),
    confine: (command, needs) =>
      confinement?.confine(command, { ...needs, readsAnySource: true, inheritsEnv: true }) ??
        sandbox?.tool(command, needs) ?? command,
  };
}

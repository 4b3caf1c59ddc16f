import { RUNTIME_UNIT } from "../../analysis/runtime_unit.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { basename, dirname, isInside } from "../../base/path.ts";
import { preludeOf } from "../../build/link_plan.ts";
import { Locator } from "../../dune/locate.ts";
import { loadLibraries, loadModule, type ToplevelDirectives } from "../../dune/toplevel.ts";
import { type DuneEntry, isOutsideTheCode, warnOfStandIn } from "../../workspace/dune_entry.ts";
import { duneHostOf } from "../../workspace/dune_host.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { loadStubs } from "./load_stubs.ts";
import type { LoadedCode, LoadOptions, Step } from "./loaded_code.ts";
import { installUtop } from "./toplevel.ts";

const LOADABLE = /\.(cm[aio]|so|dll)$/;

async function adopt(
  workspace: Workspace,
  { outputs, directories, loads, stubs, ppx, opens }: ToplevelDirectives,
  { dir, wantsUtop }: LoadOptions,
): Promise<LoadedCode> {
  const copies = new Map<string, string>();
  const kept = (folder: string): string => {
    if (!isInside(outputs, folder)) return folder;
    if (!copies.has(folder)) {
      const copy = `${dir}/${copies.size}`;
      Deno.mkdirSync(copy);
      for (const { name } of listIfExists(folder)) {
        const file = `${folder}/${name}`;
        // A sandboxed Dune action may have left a symbolic link to a file outside its sandbox.
        const isOwn = LOADABLE.test(name) && statIfExists(file)?.isFile &&
          isInside(Deno.realPathSync(outputs), Deno.realPathSync(file));
        if (isOwn) Deno.copyFileSync(file, `${copy}/${name}`);
      }
      copies.set(folder, copy);
    }
    return copies.get(folder)!;
  };
  const keep = (file: string): string => `${kept(dirname(file))}/${basename(file)}`;
  const steps = [
    ...await loadStubs(workspace, stubs.map(keep)),
    ...directories.map((folder): Step => ["directory", kept(folder)]),
    ...loads.map((file): Step => ["load", keep(file)]),
  ];
  if (wantsUtop) await installUtop(workspace);
  return {
    toolchain: await workspace.compiler.toolchain(),
    prelude: preludeOf({ name: RUNTIME_UNIT }, { settings: {}, backtraces: false }),
    finale: "",
    packages: [],
    steps,
    rewriters: [],
    ppx,
    opens,
  };
}

/** Has Dune compile an entry and all that it uses. */
export async function loadDuneEntry(
  workspace: Workspace,
  { source, host }: DuneEntry,
  options: LoadOptions,
): Promise<LoadedCode> {
  return await adopt(workspace, await loadModule(source, host), options);
}

/** Has Dune compile the project's libraries, if there are any and Dune is available. */
export async function loadDuneProject(
  workspace: Workspace,
  options: LoadOptions,
): Promise<LoadedCode | undefined> {
  const { settings, witness, project } = workspace;
  const tree = new Locator({ ...settings, witness }).treeAround(witness.realPath(project.dir));
  const stanzas = tree.contents.folders.flatMap((folder) => folder.stanzas);
  if (!stanzas.some(({ kind }) => kind === "library")) return;
  try {
    return await adopt(workspace, await loadLibraries(tree, await duneHostOf(workspace)), options);
  } catch (error) {
    if (!isOutsideTheCode(error)) throw error;
    warnOfStandIn("The project's libraries are not loaded", error);
  }
}

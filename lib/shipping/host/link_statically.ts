import { DkError } from "../../base/errors.ts";
import { removeIfExists } from "../../base/files.ts";
import { capture, type Command } from "../../base/process.ts";
import type { CDependencies } from "./c_dependencies.ts";
import type { HostTools } from "./host_tools.ts";

/** The folder, in the linker's working directory, that its command must search first. */
export const STATIC_FOLDER = "static";

/**
 * Runs a link with as many of the packages' C libraries inside as it allows, and returns the
 * archives of those by name. An archive may be unfit, or need libraries that nobody names.
 */
export async function linkStatically(
  link: Command,
  { libraries, folders }: CDependencies,
  tools: HostTools,
): Promise<Map<string, string>> {
  const always = new Map<string, string>(), optional = new Map<string, string>();
  for (const name of libraries) {
    const archive = await tools.findLibrary(`lib${name}.a`, folders);
    if (!archive) continue;
    const shared = `lib${name}.${Deno.build.os === "darwin" ? "dylib" : "so"}`;
    (await tools.findLibrary(shared, folders) ? optional : always).set(name, archive);
  }
  let output = "";
  const attempt = async (chosen: ReadonlyMap<string, string>): Promise<boolean> => {
    const folder = `${link.cwd}/${STATIC_FOLDER}`;
    removeIfExists(folder);
    Deno.mkdirSync(folder);
    for (const [name, archive] of chosen) Deno.copyFileSync(archive, `${folder}/lib${name}.a`);
    const { success, stdout, stderr } = await capture(link);
    output = stdout + stderr;
    return success;
  };
  if (await attempt(optional)) return new Map([...always, ...optional]);
  const chosen = new Map<string, string>();
  if (optional.size > 1) {
    for (const [name, archive] of optional) {
      if (!await attempt(chosen.set(name, archive))) chosen.delete(name);
    }
  }
  if (optional.size === 0 || !await attempt(chosen)) {
    throw new DkError("Cannot link the native code", { output });
  }
  return new Map([...always, ...chosen]);
}

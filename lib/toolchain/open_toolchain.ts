import { assembleToolchain, toolchainAt } from "./assemble_toolchain.ts";
import { defaultCompiler, type Installation, installedCompilers } from "./installed_compilers.ts";
import { compilerOnPath } from "./open_compiler.ts";
import { pinOf, withinPin } from "./pins.ts";
import { sourceOf } from "./sources.ts";
import { fits } from "./store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

/** What dk itself asks of a compiler, beside what the user has pinned. */
export interface CompilerChoice {
  constraint?: string;
  /** The compiler is for a tool, not a script, and so does not become the data home's default. */
  forTool?: boolean;
}

/** Prefers a compiler from apt, because those have prebuilt packages. */
function preferred(installations: Installation[]): Installation | undefined {
  return installations.find(({ receipt }) => receipt.compiler!.provider === "apt") ??
    installations[0];
}

/**
 * The toolchain for a request. Its compiler is that of the `Env` archive, else the one on `PATH`,
 * else the data home's default, else another that is installed, else a newly installed one. Each
 * counts only if its version fits, and a lock also selects the compiler's source. Starts no process
 * once the compiler's probe is cached.
 *
 * @throws {DkError} If dk cannot get a compiler. The hint says how to install OCaml.
 */
export async function openToolchain(
  request: ToolchainRequest,
  choice: CompilerChoice = {},
): Promise<Toolchain> {
  if (request.envUrlBase !== undefined) {
    const { installArchive } = await import("./providers/archive_provider.ts");
    return await toolchainAt(await installArchive(request.envUrlBase, request), request);
  }
  const constraint = withinPin(request, choice.constraint), locked = pinOf(request)?.source;
  const onPath = await compilerOnPath(request);
  const fromPath = onPath && fits(onPath.config.version!, constraint) ? onPath : undefined;
  if (fromPath && (!locked || locked === "path" || locked === sourceOf(fromPath))) {
    return assembleToolchain(fromPath, request);
  }
  const usual = defaultCompiler(request);
  const source = locked ?? (usual && fits(usual.version, constraint) ? usual.source : undefined);
  const fitting = [...installedCompilers(request)].filter((each) => fits(each.version, constraint));
  const ofSource = fitting.filter((each) => each.source === source);
  const wanted = ofSource.find(({ version }) => version === usual?.version) ?? ofSource[0];
  if (wanted) return await toolchainAt(wanted.receipt, request);
  const other = preferred(fitting);
  // With no constraint and no default, any installed compiler was only for a tool, so it is used
  // only offline.
  if (other && !source && (constraint !== undefined || request.offline)) {
    return await toolchainAt(other.receipt, request);
  }
  const { installCompiler, installFromSource } = await import("./install_compiler.ts");
  const order = { ...choice, constraint, onPath };
  // Reinstall the default if gc removed it. A release has only one compiler, but any other source
  // must be told the version.
  const again = locked || source?.includes(":") ? order : { ...order, constraint: usual?.version };
  const receipt = source && await installFromSource(source, again, request);
  if (receipt) return await toolchainAt(receipt, request);
  if (fromPath) return assembleToolchain(fromPath, request);
  const last = source && other ? other.receipt : await installCompiler(order, request);
  return await toolchainAt(last, request);
}

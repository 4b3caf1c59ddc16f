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
  /** It serves a tool and not a script, and so does not become the data home's default. */
  forTool?: boolean;
}

/** Debian's compilers have built packages, so they come first. */
function preferred(installations: Installation[]): Installation | undefined {
  return installations.find(({ receipt }) => receipt.compiler!.provider === "apt") ??
    installations[0];
}

/**
 * The compiler for a request: that of the `Env` archive, else the one on `PATH`, else the data
 * home's default, else another that is installed, else a new one. Each counts only if its version
 * fits, and a lock also selects who built it. Starts no process once the compiler is known.
 *
 * @throws {DkError} That says how to get OCaml, if dk cannot.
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
  // With no constraint and no default, what is installed only served a tool.
  if (other && !source && (constraint !== undefined || request.offline)) {
    return await toolchainAt(other.receipt, request);
  }
  const { installCompiler, installFromSource } = await import("./install_compiler.ts");
  const order = { ...choice, constraint, onPath };
  // gc may have removed the default. A release has one compiler, and other sources have many.
  const again = locked || source?.includes(":") ? order : { ...order, constraint: usual?.version };
  const receipt = source && await installFromSource(source, again, request);
  if (receipt) return await toolchainAt(receipt, request);
  if (fromPath) return assembleToolchain(fromPath, request);
  const last = source && other ? other.receipt : await installCompiler(order, request);
  return await toolchainAt(last, request);
}

import type { Analysis } from "../../analysis/analysis.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { HOST_ABI } from "../../base/host.ts";
import { join } from "../../base/path.ts";
import { linkBytecodeFile } from "../../shipping/link_bytecode_file.ts";
import { CLink } from "../../shipping/native/c_link.ts";
import { linkLibrary } from "../../shipping/native/link_library.ts";
import type { BuildMode } from "../../shipping/program.ts";
import { checkOutputPath, place, publish } from "../../shipping/publish.ts";
import { compileProgram } from "../../workspace/compile_program.ts";
import { generating } from "../../workspace/generating.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";

/** What Embed takes beside the shared settings. */
export interface EmbedSettings {
  optimize: BuildMode;
  outputBytecodeFile?: string;
}

const HAS_LIBRARIES = Deno.build.os !== "windows";

async function writeLibrary(
  workspace: Workspace,
  analysis: Analysis,
  mode: BuildMode,
): Promise<void> {
  const { settings: { projectDir, pwd }, toolchainRequest: request } = workspace;
  const options = { abi: HOST_ABI, backend: "native", quiet: false, mode } as const;
  const program = await compileProgram(workspace, analysis, options);
  const { toolchain, plan: { packages } } = program, target = join(projectDir, "target");
  const cFlags = program.inputs.stubs?.linkFlags ?? [];
  const c = await CLink.open({ toolchain, packages, request, isStatic: false, cFlags });
  const { files, shared, needs } = await linkLibrary(program, c);
  for (const { name } of listIfExists(`${toolchain.stdlibDir}/caml`)) {
    const header = `${toolchain.stdlibDir}/caml/${name}`;
    if (!statIfExists(header)?.isFile) continue;
    place({ content: Deno.readFileSync(header), to: join(target, "caml", name) });
  }
  for (const [name, path] of Object.entries(files)) {
    const output = { content: Deno.readFileSync(path), to: join(target, name) };
    publish(name === shared ? { ...output, executable: true, needs } : output, pwd);
  }
}

/** Writes a script as a C library into `target/`, and its bytecode where the settings ask. */
export async function run(settings: Settings, own: EmbedSettings): Promise<number> {
  const { outputBytecodeFile: to, optimize: mode } = own;
  if (!HAS_LIBRARIES && !to) {
    throw new DkError("Embed writes C libraries on Linux and macOS only", {
      hint: "--output-bytecode-file writes the script's bytecode",
    });
  }
  if (to) checkOutputPath(to, { option: "--output-bytecode-file", entry: settings.entry });
  await using workspace = await openWorkspace(settings);
  const analysis = await workspace.analyze(settings.entry);
  await generating(workspace, analysis, async () => {
    if (HAS_LIBRARIES) await writeLibrary(workspace, analysis, mode);
    if (!to) return;
    const options = { abi: HOST_ABI, backend: "bytecode", quiet: HAS_LIBRARIES, mode } as const;
    const path = await linkBytecodeFile(await compileProgram(workspace, analysis, options));
    publish({ content: Deno.readFileSync(path), to, executable: true }, settings.pwd);
  });
  await workspace.save();
  return 0;
}

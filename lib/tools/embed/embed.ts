import type { Analysis } from "../../analysis/analysis.ts";
import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { join } from "../../base/path.ts";
import { linkBytecode } from "../../shipping/host/link_bytecode.ts";
import { linkLibrary } from "../../shipping/host/link_library.ts";
import type { BuildMode } from "../../shipping/program.ts";
import { type Output, place, publish } from "../../shipping/publish.ts";
import { compileProgram, explainLink } from "../../workspace/compile_program.ts";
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
  const { projectDir, pwd } = workspace.settings;
  const program = await compileProgram(workspace, analysis, {
    backend: "native",
    quiet: false,
    mode,
  });
  const work = program.makeFolder();
  explainLink(workspace, program.id, "the C library");
  const { shared, needed, others, headers } = await linkLibrary(program, work);
  const output = (name: string): Output => ({
    from: join(work, name),
    to: join(projectDir, "target", name),
  });
  for (const name of headers) place(output(name));
  publish({ ...output(shared), needed }, pwd);
  for (const name of others) publish(output(name), pwd);
}

async function writeBytecode(
  workspace: Workspace,
  analysis: Analysis,
  { to, mode }: { to: string; mode: BuildMode },
): Promise<void> {
  const options = { backend: "bytecode", quiet: HAS_LIBRARIES, mode } as const;
  const program = await compileProgram(workspace, analysis, options);
  const work = program.makeFolder();
  explainLink(workspace, program.id, "the bytecode file");
  await linkBytecode(program, "program.bc", work);
  publish({ from: join(work, "program.bc"), to }, workspace.settings.pwd);
}

/** Writes a script as a C library into `target/`, and its bytecode where the settings ask. */
export async function run(settings: Settings, own: EmbedSettings): Promise<number> {
  const { outputBytecodeFile: file, optimize: mode } = own;
  if (!HAS_LIBRARIES && !file) {
    throw new DkError("Embed writes C libraries on Linux and macOS only", {
      hint: "--output-bytecode-file writes the script's bytecode",
    });
  }
  const existing = file ? statIfExists(file) : undefined;
  if (existing && (!existing.isFile || /\.ml[ily]?$/.test(file!))) {
    throw new DkError(`Will not replace "${file}" with bytecode`, {
      hint: "Give --output-bytecode-file the name of a new file, such as script.bc",
    });
  }
  await using workspace = await openWorkspace(settings);
  const analysis = await workspace.analyze(settings.entry);
  await generating(workspace, analysis, async () => {
    if (HAS_LIBRARIES) await writeLibrary(workspace, analysis, mode);
    if (file) await writeBytecode(workspace, analysis, { to: file, mode });
  });
  await workspace.save();
  return 0;
}

import { DkError } from "../base/errors.ts";
import { join } from "../base/path.ts";
import { linkBytecode } from "../shipping/link_bytecode.ts";
import { linkLibrary } from "../shipping/link_library.ts";
import { place, publish } from "../shipping/publish.ts";
import { compileProgram, explainLink } from "./compile_program.ts";
import type { Settings } from "./settings.ts";
import { openWorkspace } from "./workspace.ts";

/** Writes a script as a C library into `target/`, and its bytecode where the settings ask. */
export async function run(settings: Settings): Promise<number> {
  const { projectDir, pwd, outputBytecodeFile } = settings;
  const hasLibrary = Deno.build.os !== "windows";
  if (!hasLibrary && !outputBytecodeFile) {
    throw new DkError("Embed writes C libraries on Linux and macOS only", {
      hint: "--output-bytecode-file writes the script's bytecode",
    });
  }
  await using workspace = await openWorkspace(settings);
  const analysis = await workspace.analyze(settings.entry);
  if (hasLibrary) {
    const program = await compileProgram(workspace, analysis, { backend: "native", quiet: false });
    const work = program.makeFolder();
    explainLink(workspace, program.id, "the C library");
    const { shared, needed, others, headers } = await linkLibrary(program, work);
    const output = (name: string): { from: string; to: string } => ({
      from: join(work, name),
      to: join(projectDir, "target", name),
    });
    for (const name of headers) place(output(name));
    publish({ ...output(shared), needed }, pwd);
    for (const name of others) publish(output(name), pwd);
  }
  if (outputBytecodeFile) {
    const options = { backend: "bytecode", quiet: hasLibrary } as const;
    const program = await compileProgram(workspace, analysis, options);
    const work = program.makeFolder();
    explainLink(workspace, program.id, "the bytecode file");
    await linkBytecode(program, "program.bc", work);
    publish({ from: join(work, "program.bc"), to: outputBytecodeFile }, pwd);
  }
  await workspace.save();
  return 0;
}

import type { ProgramStart } from "./launch.ts";
import { replaceProcess } from "./replace_process.ts";

/** Starts a program in dk's place, or else as a child whose exit status is then given. */
export async function startProgram(start: ProgramStart): Promise<number> {
  replaceProcess(start);
  const { runChild } = await import("./child.ts");
  return await runChild(start);
}

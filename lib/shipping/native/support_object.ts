import { buildOnce } from "../build_once.ts";
import { runStep } from "../run_step.ts";
import type { CTools } from "./c_tools.ts";

/** A C source of dk's own that is linked into native programs. */
export interface SupportSource {
  /** The stem of its file. */
  name: string;
  text: string;
  flags?: readonly string[];
}

/** The path of a source's object file, which is compiled on first use. */
export async function supportObject(
  { name, text, flags = [] }: SupportSource,
  { tools, dataHome }: { tools: CTools; dataHome: string },
): Promise<string> {
  const inputs = [text, flags, await tools.identity(), await tools.glibcVersion()];
  const folder = await buildOnce(dataHome, { name, inputs }, async (out, work) => {
    Deno.writeTextFileSync(`${work}/${name}.c`, text);
    const args = ["-Os", "-fPIC", ...flags, "-c", `${name}.c`, "-o", `${out}/${name}.o`];
    await runStep(tools.cc(args, work), "Cannot compile C");
  });
  return `${folder}/${name}.o`;
}

import { DkError } from "../base/errors.ts";
import { capture, type Command, type Finished } from "../base/process.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";

/** Runs a step of a build. If it fails, throws a `DkError` with its output and the `problem`. */
export async function runStep(command: Command, problem: string): Promise<Finished> {
  const result = await capture(command);
  if (!result.success) throw new DkError(problem, { output: result.stdout + result.stderr });
  return result;
}

/** A command for one of the compiler's programs, whose output does not depend on the folder `cwd`. */
export function ocamlCommand(
  toolchain: Toolchain,
  [name, ...args]: readonly string[],
  cwd: string,
): Command {
  const program = toolchain.program(name!);
  if (!program) {
    throw new DkError(`OCaml ${toolchain.version} in ${toolchain.stdlibDir} has no ${name}`, {
      hint: 'Install the whole of OCaml, or choose another with "ocaml" in dkproject.jsonc',
    });
  }
  const folder = Deno.realPathSync(cwd).replaceAll("%", "%#").replaceAll("=", "%+")
    .replaceAll(":", "%.");
  return { program, args, cwd, env: { ...toolchain.env, BUILD_PATH_PREFIX_MAP: `.=${folder}` } };
}

/** Like `Promise.all`, but nothing still runs, in a folder about to go, when it throws. */
export async function allSteps<T>(steps: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(steps);
  return await Promise.all(steps);
}

import { DkError } from "../../base/errors.ts";
import { readIfExists } from "../../base/files.ts";
import type { Package } from "../../toolchain/toolchain.ts";
import { buildOnce } from "../build_once.ts";
import type { Program } from "../program.ts";
import { runStep } from "../run_step.ts";

/** How a package's OCaml sources differ on another system. */
export interface Variant {
  system: string;
  /** The implementations that replace the installed ones, by file name. */
  sources: Record<string, string>;
  flags?: readonly string[];
}

/**
 * Recompiles the bytecode archive of a package for another system. It is compiled against the
 * installed interfaces, and bytecode inlines nothing across units, so code that depends on the
 * package needs no recompiling.
 */
export async function recompileLibrary(
  pkg: Package,
  variant: Variant,
  program: Program,
): Promise<string> {
  const { toolchain, dataHome } = program;
  const required = toolchain.packages.closure([pkg.name]);
  const folder = await buildOnce(dataHome, {
    name: `library-${pkg.name}-${variant.system}`,
    inputs: [toolchain.identity, pkg.identity, required.map((p) => p.identity), variant],
    notice: `Compiling ${pkg.name} for ${variant.system} (once)`,
  }, async (out, work) => {
    const problem = `Cannot compile the package ${pkg.name} for ${variant.system}`;
    const run = (...args: string[]): ReturnType<typeof runStep> =>
      runStep(program.ocaml(args, work), problem);
    const { stdout } = await run("ocamlobjinfo", ...pkg.archives.bytecode);
    const files = [...stdout.matchAll(/^Unit name: (\w)(\w*)/gm)].map(([, first, rest]) => {
      const stem = first!.toLowerCase() + rest;
      const replaced = variant.sources[`${stem}.ml`];
      const source = replaced
        ? new TextEncoder().encode(replaced)
        : readIfExists(`${pkg.dir}/${stem}.ml`);
      if (!source) throw new DkError(`${problem}: ${stem}.ml is not installed in ${pkg.dir}`);
      Deno.writeFileSync(`${work}/${stem}.ml`, source);
      Deno.copyFileSync(`${pkg.dir}/${stem}.cmi`, `${work}/${stem}.cmi`);
      return `${stem}.ml`;
    });
    // Named with -I, the standard library's folder would let its old `Bigarray` hide Stdlib's.
    const folders = required.map(({ dir }) => dir)
      .filter((dir) => dir !== toolchain.stdlibDir);
    await run(
      ...["ocamlc", "-a", "-g", "-w", "-a", "-alert", "-all", ...variant.flags ?? []],
      ...stdout.includes("Force link: YES") ? ["-linkall"] : [],
      ...folders.flatMap((dir) => ["-I", dir]),
      // With this suffix the compiler sees an interface for each file, and reads its `.cmi`.
      ...["-intf-suffix", ".ml", ...files.flatMap((file) => ["-impl", file])],
      ...["-o", "library.cma"],
    );
    Deno.renameSync(`${work}/library.cma`, `${out}/library.cma`);
  });
  return `${folder}/library.cma`;
}

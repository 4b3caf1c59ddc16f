import { DkError } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { capture } from "../../base/process.ts";
import { stageLink } from "../../build/link_inputs.ts";
import { readBytecode } from "../../ocaml_formats/bytecode_file.ts";
import type { Package } from "../../toolchain/toolchain.ts";
import type { Program } from "../program.ts";
import type { Platform } from "../targets.ts";
import { findCulprit, holds } from "./find_culprit.ts";
import { LWT_UNIX, lwtVariant } from "./lwt_features.ts";
import { recompileLibrary, type Variant } from "./recompile_library.ts";
import { windowsUnix } from "./runtime_files.ts";

/** How a marshalled `nativeint` of more than 32 bits starts. `-compat-32` lets it through. */
const WIDE_NATIVEINT = "\x19_n\x00\x02";

/** The target for which bytecode is linked. */
export interface BytecodeTarget {
  platform: Platform;
  /** The folder of the sources of the program's version of OCaml. */
  sources: string;
}

function variantOf(pkg: Package, { platform, sources }: BytecodeTarget): Variant | undefined {
  const { system } = platform;
  if (pkg.name === LWT_UNIX) return lwtVariant(pkg, system);
  if (pkg.name !== "unix" || system !== "windows") return;
  return { system, sources: windowsUnix(sources), flags: ["-nolabels"] };
}

/**
 * The error for a constant too large for 32 bits: a `nativeint` if `isNativeint`, else any other.
 */
async function tooWide(program: Program, isNativeint: boolean): Promise<DkError> {
  const culprit = await findCulprit(program, async (files, work) => {
    if (isNativeint) return files.some((file) => holds(Deno.readFileSync(file), WIDE_NATIVEINT));
    const args = ["ocamlc", "-a", "-compat-32", ...files, "-o", "probe.cma"];
    return !(await capture(program.ocaml(args, work))).success;
  });
  return new DkError(`${culprit} has a constant that is too large for a 32-bit system`, {
    hint: "An int has 31 bits there, and a string at most 16 MB; Int64 has 64 bits everywhere",
  });
}

/** Links a program's bytecode for another system, and returns the file's path. */
export async function linkPortableBytecode(
  program: Program,
  target: BytecodeTarget,
): Promise<string> {
  const is32 = target.platform.bits === 32, replaced = new Map<Package, string[]>();
  for (const pkg of program.plan.packages) {
    const variant = variantOf(pkg, target);
    if (variant) replaced.set(pkg, [await recompileLibrary(pkg, variant, program)]);
  }
  const archivesOf = (pkg: Package): readonly string[] =>
    replaced.get(pkg) ?? pkg.archives.bytecode;
  const { files } = await program.link({
    product: `the bytecode for ${program.abi}`,
    inputs: { "a package's variant": sha256([...replaced.values()].join()) },
    async run(dir) {
      // Starting from an empty table lists only the primitives in use, so the C linker can drop the
      // rest.
      Deno.writeTextFileSync(`${dir}/primitives`, "");
      const { success, stderr } = await capture(program.ocaml([
        ...["ocamlc", "-noautolink", "-use-prims", "primitives", "-no-check-prims"],
        ...is32 ? ["-compat-32"] : [],
        ...stageLink(program.inputs, dir, { archivesOf }),
        ...["-o", "program.bc"],
      ], dir));
      if (!success && !stderr.includes("32-bit")) {
        throw new DkError(`Cannot link ${program.name}`, { output: stderr });
      }
      const path = `${dir}/program.bc`;
      const isWide = !success ||
        (is32 && holds(readBytecode(Deno.readFileSync(path)).data, WIDE_NATIVEINT));
      if (isWide) throw await tooWide(program, success);
      return { files: { program: path } };
    },
  });
  return files.program!;
}

// GMP in its portable C, without assembly. Its tables depend only on the size of a limb.

import { basename } from "../../base/path.ts";
import { defines } from "../defines.ts";
import { CTools } from "../native/c_tools.ts";
import { allSteps, runStep } from "../run_step.ts";
import { buildLibrary, type BuiltLibrary, cFilesIn, type LibraryContext } from "./build_library.ts";
import { statIfExists } from "../../base/files.ts";

const HAS = `ALLOCA ATTRIBUTE_CONST ATTRIBUTE_MALLOC ATTRIBUTE_MODE ATTRIBUTE_NORETURN FLOAT_H
  DOUBLE_IEEE_LITTLE_ENDIAN LIMB_LITTLE_ENDIAN INTMAX_T INTPTR_T INTTYPES_H LONG_LONG MEMSET RAISE
  PTRDIFF_T STDINT_H STDLIB_H STRCHR STRING_H STRTOL STRTOUL SYS_TYPES_H UINT_LEAST32_T UNISTD_H`;

/** By generator, the files that it prints and its arguments. `N` is the bits of a limb. */
const GENERATED: Record<string, Record<string, string>> = {
  fac: { "fac_table.h": "N 0" },
  sieve: { "sieve_table.h": "N" },
  fib: { "fib_table.h": "header N 0", "mpn/fib_table.c": "table N 0" },
  bases: { "mp_bases.h": "header N 0", "mpn/mp_bases.c": "table N 0" },
  trialdivtab: { "trialdivtab.h": "N 8000" },
  jacobitab: { "mpn/jacobitab.h": "" },
  psqr: { "mpn/perfsqr.h": "N 0" },
};

/** The sources that are compiled several times, once for each `OPERATION_` macro listed. */
const OPERATIONS: Record<string, string> = {
  logops_n: "and_n andn_n nand_n ior_n iorn_n nior_n xor_n xnor_n",
  popham: "popcount hamdist",
  sec_aors_1: "sec_add_1 sec_sub_1",
  sec_div: "sec_div_qr sec_div_r",
  sec_pi1_div: "sec_pi1_div_qr sec_pi1_div_r",
};

/** Generators, other allocators, and variants that only some processors' assembly needs. */
const LEFT_OUT = /^(gen-.*|bootstrap|tal-(debug|notreent)|udiv_w_sdiv|div_qr_1[nu]_pi2)$/;

async function generate(root: string, bits: number, tools: CTools): Promise<void> {
  const problem = "Cannot generate the tables of GMP";
  const present = Object.entries(GENERATED).filter(([name]) =>
    statIfExists(`${root}/gen-${name}.c`)
  );
  await allSteps(present.map(async ([name, files]) => {
    await runStep(tools.cc(["-w", `gen-${name}.c`, "-lm", "-o", `gen-${name}`], root), problem);
    for (const [file, words] of Object.entries(files)) {
      const args = words.replace("N", String(bits)).match(/\S+/g) ?? [];
      const { stdout } = await runStep({ program: `${root}/gen-${name}`, args }, problem);
      Deno.writeTextFileSync(`${root}/${file}`, stdout);
    }
  }));
}

/** GMP for the compiler's platform, built on first use. */
export function openGmp(context: LibraryContext): Promise<BuiltLibrary> {
  const { bits, system } = context.cc.platform;
  const longBits = system === "windows" ? 32 : bits;
  const config = defines(`${HAS.replace(/\w+/g, "HAVE_$&")} NO_ASM WANT_TMP_ALLOCA WANT_FFT
    SIZEOF_MP_LIMB_T=${bits / 8} SIZEOF_VOID_P=${bits / 8} SIZEOF_UNSIGNED_LONG=${longBits / 8}
    SIZEOF_UNSIGNED=4 SIZEOF_UNSIGNED_SHORT=2`);
  const answers: Record<string, string> = {
    GMP_LIMB_BITS: String(bits),
    GMP_NAIL_BITS: "0",
    DEFN_LONG_LONG_LIMB: longBits < bits ? "#define _LONG_LONG_LIMB 1" : "",
    LIBGMP_DLL: "0",
    HAVE_HOST_CPU_FAMILY_power: "0",
    HAVE_HOST_CPU_FAMILY_powerpc: "0",
  };
  return buildLibrary(context, {
    name: "gmp",
    packages: ["libgmp-dev"],
    inputs: [config, answers],
    async prepare(folders) {
      const root = folders[0]!, generic = `${root}/mpn/generic`;
      await generate(root, bits, CTools.of(context.toolchain));
      const read = (name: string): string => Deno.readTextFileSync(`${root}/${name}`);
      const header = read("gmp-h.in").replace(/@(\w+)@/g, (_, name) => answers[name] ?? "");
      const version = header.match(/(?<=^#define __GNU_MP_VERSION\w* +)\d+/gm)!.join(".");
      Deno.writeTextFileSync(`${root}/gmp.h`, header);
      Deno.writeTextFileSync(`${root}/config.h`, config + defines(`VERSION="${version}"`));
      for (const [source, operations] of Object.entries(OPERATIONS)) {
        for (const name of operations.split(" ")) {
          const text = `#define OPERATION_${name} 1\n#include "generic/${source}.c"\n`;
          Deno.writeTextFileSync(`${root}/mpn/${name}.c`, text);
        }
      }
      const files = [".", "mpn", "mpn/generic", "mpz", "mpq", "mpf", "rand"]
        .flatMap((folder) => cFilesIn(`${root}/${folder}`))
        .filter((path) =>
          !LEFT_OUT.test(basename(path, ".c")) && !OPERATIONS[basename(path, ".c")]
        );
      const flags = [
        "-O2",
        "-D__GMP_WITHIN_GMP",
        ...[root, `${root}/mpn`, generic].map((dir) => `-I${dir}`),
      ];
      return { groups: [{ files, flags }], headers: [`${root}/gmp.h`] };
    },
  });
}

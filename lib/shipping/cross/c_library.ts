import { listIfExists } from "../../base/files.ts";
import { buildOnce } from "../build_once.ts";
import { type CCompiler, ZIG_VERSION } from "./c_compiler.ts";
import { runStep } from "../run_step.ts";

function sourcesIn(folder: string): string[] {
  return listIfExists(folder).map(({ name }) => name).filter((name) => /\.[csS]$/.test(name));
}

/** The sources of musl, in which a file for the processor replaces the portable one. */
function muslSources(root: string, cpu: string): string[] {
  const stem = (name: string): string => name.slice(0, -2);
  const folders = [...listIfExists(`${root}/src`).map(({ name }) => name), "malloc/mallocng"];
  return folders.flatMap((name) => {
    const folder = `${root}/src/${name}`;
    // Skip the assembly files in `math`: each costs a process, and they only serve the x87.
    const special = sourcesIn(`${folder}/${cpu}`)
      .filter((file) => name !== "math" || file.endsWith(".c"));
    const portable = sourcesIn(folder).filter((file) => !special.map(stem).includes(stem(file)));
    return [...portable, ...special.map((file) => `${cpu}/${file}`)]
      .map((file) => `${folder}/${file}`);
  });
}

async function buildMusl(cc: CCompiler, out: string, work: string): Promise<void> {
  const root = `${cc.zigLib}/libc/musl`;
  const cpu = cc.platform.cpu === "x86" ? "i386" : cc.platform.cpu;
  const headers = [`arch/${cpu}`, "arch/generic", "src/include", "src/internal", "include"];
  const flags = [
    ...["-std=c99", "-ffreestanding", "-frounding-math", "-D_XOPEN_SOURCE=700"],
    ...["-fomit-frame-pointer", "-fno-unwind-tables", "-fno-asynchronous-unwind-tables"],
    ...headers.map((folder) => `-I${root}/${folder}`),
    `-ffile-prefix-map=${root}=musl`,
  ];
  // The start-up code can go in the archive, as the linker pulls it in for the entry symbol.
  const files = [`${root}/crt/crt1.c`, ...muslSources(root, cpu)];
  const problem = `Cannot build the C library for ${cc.platform.name}`;
  await cc.archive(`${out}/libc.a`, [{ files, flags }], { work, problem });
}

/**
 * The folder of what every C program needs on Linux or Windows: `libcompiler_rt.a`, which has the
 * arithmetic that the processor lacks, and for Linux musl's `libc.a`. Built on first use.
 */
export function openCLibrary(cc: CCompiler, dataHome: string): Promise<string> {
  const { name, system } = cc.platform;
  return buildOnce(dataHome, {
    name: `libc-${name}`,
    inputs: [ZIG_VERSION, cc.platform],
    notice: `Building the C library for ${name} (once)`,
  }, async (out, work) => {
    const source = `${cc.zigLib}/compiler_rt.zig`;
    const flags = ["-OReleaseSmall", "-fstrip", "-ffunction-sections", "-fno-builtin"];
    const output = ["-fno-compiler-rt", "-femit-bin=libcompiler_rt.a"];
    await runStep(
      cc.zig(["build-lib", source, "-target", name, ...flags, ...output], work),
      `Cannot build the compiler's support library for ${name}`,
    );
    // If built directly in `out`, the archive would record the path of that scratch folder.
    Deno.renameSync(`${work}/libcompiler_rt.a`, `${out}/libcompiler_rt.a`);
    if (system === "linux") await buildMusl(cc, out, work);
  });
}

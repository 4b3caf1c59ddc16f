import { DkError } from "../../base/errors.ts";
import { basename } from "../../base/path.ts";
import type { Command } from "../../base/process.ts";
import type { Bytecode } from "../../ocaml_formats/bytecode_file.ts";
import type { CCompiler } from "./c_compiler.ts";
import { openCLibrary } from "./c_library.ts";
import LAUNCHER from "./launcher.c" with { type: "text" };
import type { BuildMode } from "../program.ts";
import { runStep } from "../run_step.ts";
import type { Runtime } from "./runtime.ts";

/** The primitives that turn a backtrace into locations. */
const DECODERS =
  /^caml_(convert_raw_backtrace(_slot)?|get_exception_backtrace|ml_debug_info_status)$/;
const STACK_BYTES = 8 << 20;
const WINDOWS_LIBRARIES = [
  ...["winpthread", "mingw32", "mingwex", "moldname", "msvcrt", "ws2_32", "version", "advapi32"],
  ...["shell32", "user32", "kernel32", "ole32", "uuid", "shlwapi", "synchronization"],
  ...["crypt32", "bcrypt"],
];
const WINDOWS_X86_64 = ["-machine:x64", "-alternatename:__image_base__=__ImageBase"];
const WINDOWS_X86 = [
  ...["-machine:x86", "-safeseh:no", "-largeaddressaware"],
  "-alternatename:__image_base__=___ImageBase",
  // zig gives the stack probe one underscore more than MinGW expects.
  "-alternatename:___chkstk_ms=____chkstk_ms",
];

/** What is joined into an executable for another system. */
export interface LaunchParts {
  cc: CCompiler;
  runtime: Runtime;
  bytecode: Bytecode;
  /** The objects and archives of C stubs and libraries, each before its dependencies. */
  stubs: readonly string[];
  mode: BuildMode;
  /** The name under which a Windows executable looks for its symbols. */
  symbolsName: string;
  dataHome: string;
}

function writeProgram({ code, data, primitives, debug }: Bytecode, work: string): void {
  const odd = primitives.find((name) => !/^[A-Za-z_]\w*$/.test(name));
  if (odd !== undefined) throw new DkError(`The external "${odd}" is not the name of a C function`);
  Deno.writeFileSync(`${work}/dk_code`, code);
  Deno.writeFileSync(`${work}/dk_data`, data);
  let offset = 0;
  const units = debug.map(({ origin, events }) => {
    Deno.writeFileSync(`${work}/dk_debug`, events, { append: true });
    offset += events.length;
    return `{${origin}, ${offset - events.length}, ${events.length}}`;
  });
  const calls = primitives.map((name) => `${DECODERS.test(name) ? "decoder" : "plain"}(${name})`);
  const lines = [
    `#define DK_CODE_SIZE ${code.length}`,
    `#define DK_DATA_SIZE ${data.length}`,
    `#define DK_PRIMITIVES(plain, decoder) ${calls.join(" ")}`,
    ...units.length > 0 ? [`#define DK_DEBUG ${units.join(", ")}`] : [],
  ];
  Deno.writeTextFileSync(`${work}/program.h`, lines.join("\n") + "\n");
  Deno.writeTextFileSync(`${work}/launcher.c`, LAUNCHER);
}

async function linker(parts: LaunchParts, work: string): Promise<Command> {
  const { cc, mode, symbolsName } = parts, name = "program";
  // Linkers record the paths of their inputs, which must not depend on the data home.
  const near = (path: string, name: string): string => {
    Deno.symlinkSync(path, `${work}/${name}`);
    return name;
  };
  // An object in the value store has no extension.
  const nameOf = (path: string): string => basename(path).replace(/^\w+$/, "stubs.o");
  const archives = [...parts.stubs, parts.runtime.archive];
  const inputs = ["launcher.o", ...archives.map((path, i) => near(path, `${i}-${nameOf(path)}`))];
  const small = mode === "ReleaseSmall";
  if (cc.platform.system === "darwin") {
    // macOS's system library already has the compiler's support routines.
    const flags = [small ? "-fstrip" : "-fno-strip", "-dead_strip", "-lc", "-fno-compiler-rt"];
    const output = ["-OReleaseSmall", `-femit-bin=${name}`, "--name", "program"];
    return cc.zig(["build-exe", "-target", cc.platform.name, ...flags, ...inputs, ...output], work);
  }
  const libc = near(await openCLibrary(cc, parts.dataHome), "libc");
  // compiler_rt is linked last, as it also has simple versions of functions that libc optimizes.
  const support = `${libc}/libcompiler_rt.a`;
  if (cc.platform.system === "linux") {
    // musl also takes the size of a thread's stack from this option.
    const flags = ["-static", "--gc-sections", "-z", `stack-size=${STACK_BYTES}`];
    inputs.push(`${libc}/libc.a`, support);
    return cc.zig(["ld.lld", ...flags, ...small ? ["-s"] : [], ...inputs, "-o", name], work);
  }
  const lib = near(`${cc.mingw}/lib`, "mingw");
  return cc.zig([
    ...["lld-link", "-lldmingw", "-brepro", "-subsystem:console", "-entry:mainCRTStartup"],
    ...["-opt:ref", "-opt:noicf", `-stack:${STACK_BYTES}`],
    ...cc.platform.cpu === "x86" ? WINDOWS_X86 : WINDOWS_X86_64,
    ...small ? [] : ["-debug", "-pdb:symbols", `-pdbaltpath:${symbolsName}`, "-pdbsourcepath:/"],
    `-out:${name}`,
    `${lib}/crt2u.o`,
    ...inputs,
    ...WINDOWS_LIBRARIES.map((library) => `${lib}/lib${library}.a`),
    support,
  ], work);
}

/** Writes the files `program`, and for Windows perhaps `symbols`, into the folder `work`. */
export async function linkLauncher(parts: LaunchParts, work: string): Promise<void> {
  const { cc, runtime, bytecode } = parts;
  const problem = `Cannot link the executable for ${cc.platform.name}`;
  writeProgram(bytecode, work);
  await runStep(cc.clang([...runtime.flags, "-c", "launcher.c"], work), problem);
  await runStep(await linker(parts, work), problem);
}

import { listIfExists, statIfExists, writeAtomically } from "../../base/files.ts";
import { sha256File } from "../../base/hash.ts";
import { basename } from "../../base/path.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { buildOnce } from "../build_once.ts";
import type { SourceGroup } from "../c_libraries/library_compiler.ts";
import { type CCompiler, ZIG_VERSION } from "./c_compiler.ts";
import { runtimeConfig } from "./runtime_config.ts";
import { runtimeFiles, windowsHeaders } from "./runtime_files.ts";

/** OCaml's bytecode runtime for one platform, with the C parts of Unix, Str and threads. */
export interface Runtime {
  readonly archive: string;
  /** The flags with which to compile C code against this runtime's headers and configuration. */
  readonly flags: readonly string[];
  /** Changes when the runtime does. */
  readonly identity: string;
}

function flagsFor(cc: CCompiler, folder: string): string[] {
  const system = cc.platform.system === "windows"
    ? "__USE_MINGW_ANSI_STDIO=0"
    : "_FILE_OFFSET_BITS=64";
  // Clang rejects incompatible function pointers, while gcc, which most stubs target, only warns.
  const lenient = "-Wno-incompatible-function-pointer-types";
  return [`-I${folder}/include`, "-DCAMLDLLIMPORT=", `-D${system}`, lenient];
}

function filesIn(dir: string): string[] {
  return listIfExists(dir).map(({ name }) => name)
    .filter((name) => statIfExists(`${dir}/${name}`)?.isFile);
}

function writeHeaders(include: string, installed: string, extra: Record<string, string>): void {
  for (const name of filesIn(installed)) {
    writeAtomically(`${include}/caml/${name}`, Deno.readFileSync(`${installed}/${name}`));
  }
  for (const [name, text] of Object.entries(extra)) writeAtomically(`${include}/${name}`, text);
}

/** The runtime for the compiler's platform, built on first use from the folder `sources`. */
export async function openRuntime(
  cc: CCompiler,
  { toolchain, sources, dataHome }: { toolchain: Toolchain; sources: string; dataHome: string },
): Promise<Runtime> {
  const { platform } = cc;
  const windows = platform.system === "windows";
  const installed = `${toolchain.stdlibDir}/caml`;
  const headers = {
    ...runtimeConfig(platform, toolchain),
    ...windows && windowsHeaders(sources, installed),
  };
  // Two builds of one version of OCaml may have different headers.
  const hashes = filesIn(installed).map((name) => [name, sha256File(`${installed}/${name}`)]);
  const folder = await buildOnce(dataHome, {
    name: `runtime-${toolchain.version}-${platform.name}`,
    inputs: [ZIG_VERSION, platform, headers, hashes],
    notice: `Building the runtime of OCaml ${toolchain.version} for ${platform.name} (once)`,
  }, async (out, work) => {
    writeHeaders(`${out}/include`, installed, headers);
    const flags = [
      ...flagsFor(cc, out),
      ...cc.lineTables({ ocaml: sources, runtime: out, unix: work }),
      ...windows ? ["-DUNICODE", "-D_UNICODE", "-DWINDOWS_UNICODE=1"] : [],
      "-DCAML_NAME_SPACE",
      "-DIN_CAML_RUNTIME",
    ];
    const { core, libraries, headerFolders } = runtimeFiles(sources, { windows, work });
    const isInterpreter = (path: string): boolean => basename(path) === "interp.c";
    const libraryFlags = ["-DCAML_BUILDING_UNIX", ...headerFolders.map((folder) => `-I${folder}`)];
    const groups: SourceGroup[] = [
      // Optimising for size would merge the jumps that make threaded code fast.
      { files: core.filter(isInterpreter), flags: [...flags, "-O2"] },
      { files: core.filter((path) => !isInterpreter(path)), flags },
      { files: libraries, flags: [...flags, ...libraryFlags] },
    ];
    const problem = `Cannot build the runtime of OCaml ${toolchain.version} for ${platform.name}`;
    await cc.archive(`${out}/libcamlrun.a`, groups, { work, problem });
  });
  const identity = basename(folder);
  return { archive: `${folder}/libcamlrun.a`, flags: flagsFor(cc, folder), identity };
}

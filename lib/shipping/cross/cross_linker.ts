// An executable for another system is the script's bytecode, which is the same everywhere, joined
// with OCaml's interpreter and the C stubs of its packages, compiled for that system.

import { Buffer } from "node:buffer";
import { DkError } from "../../base/errors.ts";
import { capture } from "../../base/process.ts";
import type { Package, ToolchainRequest } from "../../toolchain/toolchain.ts";
import { type Bytecode, readBytecode } from "../../ocaml_formats/bytecode_file.ts";
import { CCompiler, installZig } from "./c_compiler.ts";
import { linkLauncher } from "./link_launcher.ts";
import { LWT_UNIX, lwtVariant } from "./lwt_features.ts";
import type { Program } from "../program.ts";
import { recompileLibrary, type Variant } from "./recompile_library.ts";
import { openRuntime } from "./runtime.ts";
import { windowsUnix } from "./runtime_files.ts";
import { buildStubs, fetchStubs, findStubs, type PortableStubs, type Stubs } from "./stubs.ts";
import type { Platform } from "../targets.ts";

/** Packages that read the symbols of the running program and load OCaml into it. */
const LOADERS = ["dynlink", "compiler-libs.toplevel"];

/** How a marshalled `nativeint` of more than 32 bits starts. `-compat-32` lets it through. */
const WIDE_NATIVEINT = "\x19_n\x00\x02";

function holds(bytes: Uint8Array, text: string): boolean {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(text);
}

/** Makes a bytecode program into executables for other systems. */
export class CrossLinker {
  readonly #program: Program;
  readonly #sources: string;
  readonly #request: ToolchainRequest;
  /** A download that has failed for one target is not tried again for the next. */
  readonly #fetched: Map<Stubs, Promise<PortableStubs>> = new Map();
  #stubs?: Promise<Stubs[]>;
  #zig?: Promise<string>;

  /** `sources` is the folder of the sources of the program's version of OCaml. */
  constructor(program: Program, sources: string, request: ToolchainRequest) {
    this.#program = program;
    this.#sources = sources;
    this.#request = request;
  }

  /**
   * Writes the executable `name` into the empty folder `work`. Throws a `DkError` that names the
   * package or module which stands in the way.
   */
  async link(
    { abi, platform }: { abi: string; platform: Platform },
    name: string,
    work: string,
  ): Promise<void> {
    const { toolchain, packages, mode } = this.#program;
    const request = this.#request, { dataHome } = request;
    const loader = packages.find((pkg) => LOADERS.includes(pkg.name));
    if (loader) {
      throw new DkError(`The package ${loader.name} loads code, which needs OCaml itself`);
    }
    const bytecode = await this.#linkBytecode(abi, platform, work);
    const used: PortableStubs[] = [];
    for (const part of await this.#stubsUsedBy(bytecode)) {
      if (!this.#fetched.has(part)) this.#fetched.set(part, fetchStubs(part, request));
      used.push(await this.#fetched.get(part)!);
    }
    const cc = await CCompiler.open(platform, await (this.#zig ??= installZig(request)), request);
    const runtime = await openRuntime(cc, { toolchain, sources: this.#sources, dataHome });
    const stubs: string[] = [];
    for (const part of used) {
      stubs.unshift(...await buildStubs(part, { cc, runtime, toolchain, request }));
    }
    try {
      await linkLauncher({ cc, runtime, bytecode, stubs, mode, dataHome }, name, work);
    } catch (error) {
      throw error instanceof DkError && await this.#blameSymbol(error, platform, work) || error;
    }
  }

  #variantOf(pkg: Package, system: Platform["system"]): Variant | undefined {
    if (pkg.name === LWT_UNIX) return lwtVariant(pkg, system);
    if (pkg.name !== "unix" || system !== "windows") return;
    return { system, sources: windowsUnix(this.#sources), flags: ["-nolabels"] };
  }

  async #linkBytecode(abi: string, platform: Platform, work: string): Promise<Bytecode> {
    const program = this.#program, { packages, mode } = program;
    const archives: string[] = [];
    for (const pkg of packages) {
      const variant = this.#variantOf(pkg, platform.system);
      if (variant) archives.push(await recompileLibrary(pkg, variant, program));
      else archives.push(...pkg.archives.bytecode);
    }
    // Starting from no primitives leaves only those that are used, and the C linker drops the rest.
    Deno.writeTextFileSync(`${work}/primitives`, "");
    const { success, stderr } = await capture(program.ocaml([
      ...["ocamlc", "-noautolink", "-use-prims", "primitives", "-no-check-prims"],
      ...mode === "Debug" ? ["-g"] : [],
      ...platform.bits === 32 ? ["-compat-32"] : [],
      ...await program.linkInputs({ abi, archives }, work),
      ...["-o", "program.bc"],
    ], work));
    if (!success && !stderr.includes("32-bit")) {
      throw new DkError(`Cannot link ${program.id}`, { output: stderr });
    }
    if (success) {
      const bytecode = readBytecode(Deno.readFileSync(`${work}/program.bc`));
      if (platform.bits === 64 || !holds(bytecode.data, WIDE_NATIVEINT)) return bytecode;
    }
    const culprit = await this.#findPart(work, async (files) => {
      if (success) return files.some((file) => holds(Deno.readFileSync(file), WIDE_NATIVEINT));
      const args = ["ocamlc", "-a", "-compat-32", ...files, "-o", "probe.cma"];
      return !(await capture(program.ocaml(args, work))).success;
    });
    throw new DkError(`${culprit} has a constant that is too large for a 32-bit system`, {
      hint: "An int has 31 bits there, and a string at most 16 MB; Int64 has 64 bits everywhere",
    });
  }

  /** A package's stubs count if the program calls them, or if stubs that count may. */
  async #stubsUsedBy({ primitives }: Bytecode): Promise<Stubs[]> {
    const { toolchain } = this.#program;
    const all = await (this.#stubs ??= findStubs(this.#program));
    const called = all.filter(({ symbols }) => primitives.some((name) => symbols.has(name)));
    const below = toolchain.packages.closure(called.map(({ pkg }) => pkg.name)).map((p) => p.name);
    return all.filter((stubs) =>
      called.includes(stubs) || (below.includes(stubs.pkg.name) && stubs.foreign.length === 0)
    );
  }

  /** Names the first module or package whose bytecode files pass a test. */
  async #findPart(
    work: string,
    test: (files: readonly string[]) => Promise<boolean> | boolean,
  ): Promise<string> {
    const { analysis: { units }, packages } = this.#program;
    for (const { id, name, implementation } of units) {
      if (implementation && await test([`${work}/${name}.cmo`])) return `The module ${id}`;
    }
    for (const { name, archives } of packages) {
      if (archives.bytecode.length > 0 && await test(archives.bytecode)) {
        return `The package ${name}`;
      }
    }
    return "The program";
  }

  /** Turns the C linker's complaint of a missing symbol into the name of whoever needs it. */
  async #blameSymbol(
    error: DkError,
    platform: Platform,
    work: string,
  ): Promise<DkError | undefined> {
    const raw = /undefined symbol: (?:__declspec\(dllimport\) )?(\w+)/.exec(error.output ?? "")
      ?.[1];
    if (!raw) return;
    const prefixed = platform.system === "darwin" || platform.name === "x86-windows-gnu";
    const symbol = prefixed ? raw.slice(1) : raw;
    const inStubs = /\b\d+-lib([\w.-]+)-stubs\.a/.exec(error.output!)?.[1];
    const culprit = inStubs
      ? `The package ${inStubs}`
      : await this.#findPart(work, (files) =>
        files.some((file) => holds(Deno.readFileSync(file), symbol)));
    return new DkError(`${culprit} needs the C function ${symbol}, which ${platform.name} lacks`);
  }
}

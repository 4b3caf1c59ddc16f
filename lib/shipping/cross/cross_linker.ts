// An executable for another system is the script's bytecode, which is the same everywhere, joined
// with OCaml's interpreter and the C stubs of its packages, compiled for that system.

import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { type Bytecode, readBytecode } from "../../ocaml_formats/bytecode_file.ts";
import type { ToolchainRequest } from "../../toolchain/toolchain.ts";
import type { Executable, Program } from "../program.ts";
import type { Platform } from "../targets.ts";
import { CCompiler, installZig } from "./c_compiler.ts";
import { blameSymbol } from "./find_culprit.ts";
import LAUNCHER from "./launcher.c" with { type: "text" };
import { linkLauncher } from "./link_launcher.ts";
import { linkPortableBytecode } from "./portable_bytecode.ts";
import { openRuntime } from "./runtime.ts";
import { buildScriptStubs, scriptLibraries } from "./script_stubs.ts";
import {
  buildStubs,
  fetchStubs,
  findStubs,
  neededPart,
  type PortableStubs,
  type Stubs,
} from "./stubs.ts";

/** Makes bytecode programs of one version of OCaml into executables for other systems. */
export class CrossLinker {
  readonly #sources: string;
  readonly #request: ToolchainRequest;
  /** By package. A download that has failed for one target is not tried again for the next. */
  readonly #fetched: Map<string, Promise<PortableStubs>> = new Map();
  /** By the list of a program's packages, which most targets share. */
  readonly #stubs: Map<string, Promise<Stubs[]>> = new Map();
  #zig?: Promise<string>;

  /** `sources` is the folder of the sources of that version. */
  constructor(sources: string, request: ToolchainRequest) {
    this.#sources = sources;
    this.#request = request;
  }

  /**
   * Links an executable. A Windows executable looks for its debug symbols in the file
   * `symbolsName`.
   *
   * @throws {DkError} That names the package or module which cannot be built for the platform.
   */
  async link(
    program: Program,
    { platform, symbolsName }: { platform: Platform; symbolsName: string },
  ): Promise<Executable> {
    const { toolchain, plan, mode } = program;
    const request = this.#request, { dataHome } = request, sources = this.#sources;
    if (plan.loadsCode) {
      const { name } = plan.packages.findLast((pkg) => /^(dynlink|compiler-libs)/.test(pkg.name))!;
      throw new DkError(`The package ${name} loads code, which needs OCaml itself`);
    }
    scriptLibraries(program);
    const bytes = Deno.readFileSync(await linkPortableBytecode(program, { platform, sources }));
    const bytecode = readBytecode(bytes);
    const used: PortableStubs[] = [];
    for (const part of await this.#stubsUsedBy(program, bytecode)) {
      const key = [part.pkg.name, ...part.members].join();
      if (!this.#fetched.has(key)) this.#fetched.set(key, fetchStubs(part, { toolchain, request }));
      used.push(await this.#fetched.get(key)!);
    }
    const cc = await CCompiler.open(platform, await (this.#zig ??= installZig(request)), request);
    const runtime = await openRuntime(cc, { toolchain, sources, dataHome });
    const stubs: string[] = [];
    for (const part of used) {
      stubs.unshift(...await buildStubs(part, { cc, runtime, toolchain, request }));
    }
    stubs.unshift(...await buildScriptStubs(program, { cc, runtime, toolchain, request }));
    const { files } = await program.link({
      product: `the executable for ${program.abi}`,
      inputs: {
        "the bytecode": sha256(bytes),
        "the interpreter": sha256(runtime.identity + LAUNCHER),
        // Each path holds a hash of the file's content or of the inputs that built it.
        "the C stubs": sha256(stubs.join()),
        ...platform.system === "windows" && { "the name of the symbols": symbolsName },
      },
      async run(dir) {
        try {
          await linkLauncher({ cc, runtime, bytecode, stubs, mode, symbolsName, dataHome }, dir);
        } catch (error) {
          throw error instanceof DkError && await blameSymbol(error, program, platform) || error;
        }
        const names = ["program", "symbols"].filter((name) => statIfExists(`${dir}/${name}`));
        return { files: Object.fromEntries(names.map((name) => [name, `${dir}/${name}`])) };
      },
    });
    const symbols = files.symbols ? Deno.readFileSync(files.symbols) : undefined;
    return { content: Deno.readFileSync(files.program!), symbols };
  }

  /**
   * The stubs to link: those whose primitives the program calls, and those of their packages'
   * dependencies that need no C library, since the first may call them.
   */
  async #stubsUsedBy(program: Program, { primitives }: Bytecode): Promise<Stubs[]> {
    const { toolchain, plan } = program, key = plan.packages.map(({ identity }) => identity).join();
    if (!this.#stubs.has(key)) this.#stubs.set(key, findStubs(program));
    const all = (await this.#stubs.get(key)!).map((stubs) => neededPart(stubs, primitives));
    const called = all.filter(({ symbols }) => primitives.some((name) => symbols.has(name)));
    const below = toolchain.packages.closure(called.map(({ pkg }) => pkg.name)).map((p) => p.name);
    return all.filter((stubs) =>
      called.includes(stubs) ||
      (below.includes(stubs.pkg.name) && stubs.foreign.length + stubs.libraries.length === 0)
    );
  }
}

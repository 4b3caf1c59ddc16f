import { DkError } from "../base/errors.ts";
import type { Command } from "../base/process.ts";
import { VERSION } from "../base/version.ts";
import type { Witness } from "../base/witness.ts";
import type { Engine } from "../engine/engine.ts";
import type { CLibraries } from "../toolchain/ensure_c_libraries.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";

/** What the program is compiled to. */
export type Backend = "bytecode" | "native";

/** A program that does not come with the compiler. */
export interface InstalledProgram {
  readonly path: string;
  /** Its name and version. */
  readonly identity: string;
  readonly env: Readonly<Record<string, string>>;
}

/** Where, and with what, the compiler and its tools are run. */
export interface Workshop {
  readonly toolchain: Toolchain;
  readonly engine: Engine;
  readonly witness: Witness;
  /** The hash of a file on this machine, if it exists. The witness records the file. */
  hashOf(path: string): string | undefined;
  /** A program such as `menhir`, which is installed if it is missing. */
  ensureProgram(name: string): Promise<InstalledProgram>;
  /** The flags for C libraries by their names in pkg-config, which are installed if missing. */
  ensureCLibraries(names: readonly string[]): Promise<CLibraries>;
  /** Makes an empty folder, which is removed when the build ends. */
  makeFolder(): string;
  /** Confines a tool if the build is sandboxed. It may write under `root`, or else `command.cwd`. */
  confine(command: Command, reads: readonly string[], root?: string): Command;
  /** The user's `OCAMLPARAM`, which adds flags to every compiler. */
  readonly ocamlParam: string;
}

/** The part of a workshop that is enough to run the compiler. */
export interface CompilerAccess
  extends Pick<Workshop, "engine" | "makeFolder" | "confine" | "ocamlParam"> {
  readonly toolchain: Pick<Toolchain, "identity" | "version" | "env" | "program">;
}

/** A source failed to compile. Empty `messages` mean that the build stopped before trying it. */
export class Refused extends Error {
  readonly messages: string;

  constructor(messages: string) {
    super("The compiler refuses a source");
    this.messages = messages;
  }
}

// The compiler runs briefly, so it is quicker with a large heap that is seldom collected.
const GARBAGE_COLLECTION = "s=1M,o=400";
const THRIFTY_COLLECTION = "s=1M,o=100";

/** The compiler for a backend. */
export function compilerOf(backend: Backend): string {
  return backend === "native" ? "ocamlopt" : "ocamlc";
}

/** The flags that let the compiler see some packages. */
export function includeFlags(packages: readonly Package[]): string[] {
  // Passing the standard library's folder with `-I` would hide `Stdlib.Bigarray` behind the old
  // top-level `Bigarray`.
  const dirs = packages.filter(({ isInStdlib }) => !isInStdlib).map(({ dir }) => dir);
  return [...new Set(dirs)].flatMap((dir) => ["-I", dir]);
}

/** The inputs that stand for dk, the compiler and some packages in a recipe. */
export function toolInputs(
  workshop: CompilerAccess,
  packages: readonly Package[],
): Record<string, string> {
  const inputs: Record<string, string> = {
    "dk": VERSION,
    "the compiler": workshop.toolchain.identity,
  };
  if (workshop.ocamlParam) inputs.OCAMLPARAM = workshop.ocamlParam;
  for (const { name, identity } of packages) inputs[`the package ${name}`] = identity;
  return inputs;
}

/** The command that runs one of the toolchain's programs in the folder `cwd`. */
export function toolCommand(
  workshop: CompilerAccess,
  call: {
    tool: string;
    args: string[];
    cwd: string;
    root?: string;
    reads?: readonly string[];
    /** Whether the tool's input is so large that its memory use matters more than its speed. */
    isLarge?: boolean;
  },
): Command {
  const { toolchain, engine } = workshop, { tool, args, cwd } = call;
  const program = toolchain.program(tool);
  if (!program) {
    throw new DkError(`OCaml ${toolchain.version} here has no usable ${tool}`, {
      hint: tool === "ocamlopt"
        ? "Native code needs a C compiler and an assembler: install gcc and binutils, " +
          "or use --backend=bytecode"
        : "Install the whole OCaml distribution",
    });
  }
  // The tools see the real path, which differs where the data home is behind a link.
  const folder = Deno.realPathSync(cwd).replace(
    /[%=:]/g,
    (char) => ({ "%": "%#", "=": "%+", ":": "%." })[char]!,
  );
  const env = {
    ...toolchain.env,
    OCAMLRUNPARAM: call.isLarge ? THRIFTY_COLLECTION : GARBAGE_COLLECTION,
    // Keeps the folder's path out of debug information.
    BUILD_PATH_PREFIX_MAP: `.=${folder}`,
    [Deno.build.os === "windows" ? "TEMP" : "TMPDIR"]: cwd,
  };
  return workshop.confine(
    { program, args, cwd, env },
    [engine.values.dir, ...call.reads ?? []],
    call.root,
  );
}

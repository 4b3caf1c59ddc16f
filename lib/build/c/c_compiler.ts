import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { EXE, PATH_SEPARATOR } from "../../base/host.ts";
import { isAbsolute } from "../../base/path.ts";
import type { Command } from "../../base/process.ts";
import type { Package } from "../../toolchain/toolchain.ts";
import type { Workshop } from "../workshop.ts";

/** A C compiler that takes gcc's options, set up for one target. */
export interface CCompiler {
  /** What the keys of tasks call it, such as `cc` or `cc for linux_arm64`. */
  readonly name: string;
  /** Changes with the C compiler, and with the OCaml runtime whose headers it uses. */
  readonly identity: string;
  /** The flags for compiling stubs, with the folders of the runtime's and the libraries' headers. */
  readonly flags: readonly string[];
  /** The command that runs it in `cwd`. It needs to write only inside `root`. */
  command(args: readonly string[], folders: { cwd: string; root: string }): Command;
}

/** What stubs are compiled against. */
export interface CNeeds {
  /** Their folders may hold headers. */
  readonly packages: readonly Package[];
  /** The flags of the C libraries. */
  readonly libraryFlags: readonly string[];
}

/** The variables that change what a C compiler finds. */
const SEARCH_PATHS = ["CPATH", "C_INCLUDE_PATH", "LIBRARY_PATH"];

function wordsOf(text: string | undefined): string[] {
  return text?.match(/\S+/g) ?? [];
}

/**
 * The C compiler that OCaml itself uses, with the flags that OCaml gives it.
 *
 * @throws {DkError} If it is not installed.
 */
export function toolchainCCompiler(
  workshop: Workshop,
  { packages, libraryFlags }: CNeeds,
): CCompiler {
  const { toolchain, toolchain: { config, env }, witness } = workshop;
  const [name = "cc", ...ownFlags] = wordsOf(config.c_compiler);
  const folders = (env.PATH ?? witness.env("PATH") ?? "").split(PATH_SEPARATOR).filter(Boolean);
  const candidates = isAbsolute(name) ? [name] : folders.map((folder) => `${folder}/${name}${EXE}`);
  const program = candidates.find((path) => statIfExists(path)?.isFile);
  if (!program || config.ccomp_type !== "cc") {
    throw new DkError(
      program
        ? `dk cannot compile C stubs with ${name}`
        : `C stubs need the C compiler ${name}, which is not on PATH`,
      { hint: program ? "Use an OCaml that is built with gcc or clang" : "Install gcc" },
    );
  }
  const flags = [
    ...wordsOf(config.bytecode_cflags ?? config.ocamlc_cflags),
    ...wordsOf(config.bytecode_cppflags ?? config.ocamlc_cppflags),
    ...libraryFlags,
    ...[...new Set([toolchain.stdlibDir, ...packages.map(({ dir }) => dir)])].map((dir) =>
      `-I${dir}`
    ),
  ];
  const reads = flags.flatMap((flag) => /^-[IL](.+)/.exec(flag)?.[1] ?? []);
  const identity = [
    toolchain.identity,
    toolchain.root,
    witness.file(program).text,
    ...SEARCH_PATHS.map((n) => witness.env(n)),
  ];
  return {
    name: "cc",
    identity: sha256(identity.join("\0")),
    flags,
    command: (args, { cwd, root }) =>
      workshop.confine(
        { program, args: [...ownFlags, ...args], cwd, env: { ...env, TMPDIR: cwd } },
        [workshop.engine.values.dir, ...reads],
        root,
      ),
  };
}

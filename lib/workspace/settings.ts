import type { LogLevel } from "../base/log.ts";
import type { Witness } from "../base/witness.ts";
import type { PolicyFlags } from "../policy/policy_flags.ts";

/** The script that a tool works on. */
export type Entry =
  /** A module by its full name, with aliases expanded. */
  | { kind: "id"; id: string }
  /** A file by its absolute path. */
  | { kind: "file"; path: string }
  /** The saved `ZzZz_Zz/Adhoc.ml`. Its line directives name the keys of `origins`. */
  | { kind: "adhoc"; path: string; origins: Record<string, string> };

/** Everything that the options and the environment decide. Paths are absolute. */
export interface Settings {
  entry?: Entry;
  /** The entry as the user wrote it, which becomes `Sys.argv.(0)`. */
  entryAsTyped: string;
  /** The arguments of the script or tool. */
  args: string[];
  /**
   * How many of dk's own arguments decide the program, and whether all later ones would go to the
   * script. The next run with the same start is warm. Absent when no warm run may be recorded.
   */
  warmPrefix?: { length: number; open: boolean };
  /** Has seen all that was read to make these settings, response files included. */
  witness: Witness;

  /** The tool's full id, such as `StdStd_V2_3.Run`. */
  toolId: string;
  /** The version of the original whose behaviour the tool id asks for. */
  dialect: { major: number; minor: number };
  /** Where `stdexport-<abi>.zip` is. Set only when the tool's version is `Env`. */
  envUrlBase?: string;
  /** Variables that the script gets beside dk's own environment. */
  scriptEnv: Record<string, string>;

  dataHome: string;
  projectDir: string;
  /** From `--you-dir`; empty if none was given. */
  youDirs: string[];
  /** The folder from which the user started dk or its wrapper. */
  pwd: string;
  executableName: string;
  /** From `--recompile-project-name`: the name of the project in generated files. */
  projectName?: string;

  backend?: "auto" | "bytecode" | "native";
  preclean: boolean;
  explain: boolean;
  /** From `--tool-debug-solver`: log what each name resolves to. */
  debugSolver: boolean;
  /** The log level while the tool works. */
  toolLogLevel?: LogLevel;
  watch: boolean;
  offline: boolean;
  locked: boolean;

  generator?: "dune" | "dune-ide";
  generatorDir?: string;
  fixedLengthModules: boolean;

  optimize: "Debug" | "ReleaseSmall" | "ReleaseWithDebugInfo";
  /** ABI names, or `all`; empty if none was given. */
  targets: string[];
  outputBytecodeFile?: string;
  /** From `--format`, for SBOM and Graph. */
  format?: string;
  /** From `--why`, for Graph. */
  why?: string;

  policy: PolicyFlags;
  remoteCache?: string;
  remoteCacheWrite: boolean;
  /** Public keys whose entries in the remote cache count. */
  trustedKeys: string[];

  /** From `--older-than` and `--max-size`, as typed, and `--dry-run`. */
  gc: { olderThan?: string; maxSize?: string; dryRun: boolean };
}

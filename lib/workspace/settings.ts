import type { DkError } from "../base/errors.ts";
import type { Witness } from "../base/witness.ts";
import type { HeadStart } from "../build/head_start.ts";
import type { PolicyFlags } from "../policy/policy_flags.ts";
import type { VersionNeed } from "./compiler_choice/version_need.ts";

/** The script that a tool works on. */
export type Entry =
  /** A module by its full name, with aliases expanded. */
  | { kind: "id"; id: string }
  /** A file by its absolute path. */
  | { kind: "file"; path: string }
  /** The saved `ZzZz_Zz/Adhoc.ml`. Its line directives name the keys of `origins`. */
  | { kind: "adhoc"; path: string; origins: Record<string, string> };

/** Lets a command start again with another compiler. The command's workspace sets `moveFor`. */
export interface CompilerRetry {
  /** What earlier attempts have learnt that the code needs. */
  needs: VersionNeed[];
  /** Moves to the compiler that an error asks for, and tells whether there was one. */
  moveFor?(error: DkError): Promise<boolean>;
}

/**
 * What the options and the environment decide for every tool that analyses or builds. A tool's own
 * settings are passed separately. Paths are absolute.
 */
export interface Settings {
  entry?: Entry;
  /** The entry as the user wrote it, which becomes `Sys.argv.(0)`. */
  entryAsTyped: string;
  /** The arguments of the script or tool. */
  args: string[];
  /** Has recorded all that was read to make these settings, response files included. */
  witness: Witness;
  retry?: CompilerRetry;
  /** The compilations of edited sources that began before the command line was read. */
  headStart?: HeadStart;

  /** The tool's full id, such as `StdStd_V2_3.Run`. */
  toolId: string;
  /** The version of the original dk whose behaviour the tool id asks for. */
  dialect: { major: number; minor: number };
  /** Where `stdexport-<abi>.zip` is. Set only when the tool's version is `Env`. */
  envUrlBase?: string;
  /** Variables that the script gets beside dk's own environment. */
  scriptEnv: Record<string, string>;

  dataHome: string;
  projectDir: string;
  /** Whether an option or a wrapper named the project, which then decides for every script. */
  isProjectNamed: boolean;
  /** From `--you-dir`; empty if none was given. */
  youDirs: string[];
  /** The folder from which the user started dk or its wrapper. */
  pwd: string;
  /** From `--recompile-project-name`: the name of the project in generated files. */
  projectName?: string;

  backend?: "auto" | "bytecode" | "native";
  preclean: boolean;
  explain: boolean;
  fatalWarnings: boolean;
  /** From `--tool-debug-solver`: log what each name resolves to. */
  debugSolver: boolean;
  offline: boolean;
  locked: boolean;

  generator?: "dune" | "dune-ide";
  generatorDir?: string;
  fixedLengthModules: boolean;

  /**
   * How generators and Dune's rules run. Tools that run no script are used on untrusted code, so
   * they confine those actions. Where the system cannot confine, some of those tools skip them.
   */
  buildActions: "free" | "confined" | "confined or skipped";
  policy: PolicyFlags;
  remoteCache?: string;
  remoteCacheWrite: boolean;
  /** Public keys whose entries in the remote cache count. */
  trustedKeys: string[];
}

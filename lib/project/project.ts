import type { BackendSetting } from "./setting_values.ts";

/** The content of `dkproject.jsonc`. */
export interface ProjectConfig {
  /** `sources.you`, as written. */
  you: string[];
  /** The compiler version that the project asks for, such as `4.14`, `5.3.0` or `>= 5.1`. */
  ocaml?: string;
  backend?: BackendSetting;
  /** Findlib packages that scripts may use beside those in dk's index, perhaps with versions. */
  packages: string[];
  /** Compiler flags for the project's own sources. */
  flags?: string[];
  /** The pkg-config names of the libraries that the project's C stubs need. */
  cLibraries?: string[];
  /** These sections are not validated here, but by the code that uses each. */
  libraries?: unknown;
  remoteCache?: unknown;
  policy?: unknown;
}

/** A folder of scripts and its settings. Paths are absolute. */
export interface Project {
  readonly dir: string;
  /** The path of `dkproject.jsonc`, if the project has one. */
  readonly file?: string;
  readonly config: ProjectConfig;
  /** Where You libraries are looked for. They need not exist. */
  readonly youDirs: readonly string[];
  /** The `path:line:column` of a value in `dkproject.jsonc`, for an error about it. */
  locate(keys: readonly (string | number)[]): Promise<string>;
}

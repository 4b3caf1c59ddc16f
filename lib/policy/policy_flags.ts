/** A kind of access, in Deno's words. */
export type Access = "read" | "write" | "net" | "run" | "env";

/** A flag with no list is `true`; one with lists is their items, with paths made absolute. */
export type Grant = true | string[];

/** What the command line says about who may fetch and touch what. */
export interface PolicyFlags {
  /** `--sandbox`. */
  sandbox: boolean;
  /** `--allow-<access>`, for the script. Each implies the sandbox. */
  allow: Partial<Record<Access, Grant>>;
  /** `--deny-<access>`, for dk and the script. */
  deny: Partial<Record<Access, Grant>>;
  /** `--allow-import`: hosts from which `-s` and `-u` may fetch code. */
  allowImport?: Grant;
  /** `--allow-insecure-http`. */
  allowInsecureHttp: boolean;
}

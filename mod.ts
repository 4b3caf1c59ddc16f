/**
 * dk runs OCaml scripts with no build files. This module offers its main job to other programs.
 *
 * ```ts
 * import { run } from "@dk/dk";
 *
 * const status = await run("examples/hello.ml", { args: ["Ada"] });
 * ```
 *
 * @module
 */

export { DkError, type DkErrorOptions, type Place } from "./lib/base/errors.ts";
export type { Outcome, Recipe, Trace } from "./lib/engine/trace.ts";
export { readTraces, visitTraces } from "./lib/engine/trace_file.ts";
export { expandAlias } from "./lib/ids/alias.ts";
export { type LibraryId, parseLibraryId } from "./lib/ids/library_id.ts";
export { compareIds, doubleUnderscoreName, fullName, parseModuleId } from "./lib/ids/module_id.ts";
export type { ModuleId, UnitId } from "./lib/ids/module_id.ts";
export { type PackageId, parsePackageId } from "./lib/ids/package_id.ts";
export { DownloadFailed, DownloadNoncatchableSecurityViolation } from "./lib/net/download.ts";
export { downloadUrl, fetchUrl } from "./lib/net/download.ts";
export type { Checksum, DownloadOptions } from "./lib/net/download.ts";
export type { ProgressPhase, TransferOptions } from "./lib/net/download.ts";
export { analyze, build, run, traceFiles } from "./lib/tools/api.ts";
export type { BuiltProgram, ScriptAnalysis, ScriptOptions } from "./lib/tools/api.ts";

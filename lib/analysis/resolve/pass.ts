import type { Warning } from "../analysis.ts";
import type { Scanned } from "../source_reader.ts";
import type { Draft, Module, Site } from "./draft.ts";
import type { Findings } from "./findings.ts";
import type { Folder } from "./folder.ts";
import type { Libraries } from "./libraries.ts";
import type { ModuleTable } from "./module_table.ts";
import type { PackageNeeds } from "./package_needs.ts";
import type { AnalysisRequest } from "./request.ts";
import type { Shape } from "./shape.ts";

/** One pass of the analysis, as the code that resolves names sees it. */
export interface Pass {
  readonly request: AnalysisRequest;
  readonly findings: Findings;
  readonly modules: ModuleTable;
  readonly libraries: Libraries;
  readonly packages: PackageNeeds;
  /** The id of the first entry. */
  readonly entryId: string;
  /** The folder `dir`, outside any library. Without a `dir` it is empty. */
  looseFolder(dir: string | undefined, label?: string): Folder;
  /** Adds a module to the program, because `site` needs it or because it is an entry. */
  reach(module: Module, site?: Site): void;
  /** The OCaml of a source, generated or preprocessed if need be. */
  read(draft: Draft): Promise<Scanned>;
  /**
   * Resolves a source once and returns its exports, which are opaque if asked for within a cycle.
   */
  resolve(draft: Draft): Promise<Shape>;
  /** Records a module name that has not resolved in this pass. */
  noteUnknown(name: string, site: Site): void;
  /**
   * Records an error that is reported only if no later pass, after installs or fetches, fixes it.
   */
  refuseLater(error: () => Error, draft: Draft): void;
  /** Notes a warning, which is shown if this pass is the last. */
  warn(warning: Warning): void;
  /** Asks for another pass, since a new finding may change what this one has resolved. */
  repeat(): void;
}

import type { Toolchain } from "../../toolchain/toolchain.ts";
import type { Origin } from "../analysis.ts";
import type { Library } from "./folder.ts";
import type { Content, PreprocessorJob, SourceReader } from "../source_reader.ts";
import type { LibrarySources } from "./libraries.ts";
import type { Infer } from "./package_needs.ts";

/** What one pass of the analysis works with. */
export interface AnalysisRequest extends LibrarySources {
  toolchain: Toolchain;
  /** The packages that the project file names, each perhaps with a version. */
  packages: readonly string[];
  /** The project's compiler flags, for the user's own sources. */
  flags?: readonly string[];
  /** The C libraries that the project file names, for the user's own C files. */
  cLibraries?: readonly string[];
  /** The ABI, or the system, whose variants are chosen. The default is this machine. */
  target?: string;
  /** Units of the program that will load the result, whose names a loose file must not take. */
  reservedUnits?: ReadonlySet<string>;
  /**
   * Analyses `entry` for this machine, builds and runs it, and returns its output, or `undefined`
   * if generators may not run. It is called once for each generator of an analysis.
   */
  runGenerator?(
    generator: { path: string; label: string; origin: Origin; entry: GeneratorRun },
  ): Promise<Content | undefined>;
  /** Runs ppx_optcomp, which must be installed. Returns its output, or `undefined` if it fails. */
  conditions?(job: PreprocessorJob): Promise<string | undefined>;
  reader: SourceReader;
  infer: Infer;
  /** Logs what each free name means. */
  debug: boolean;
}

/** A `.gen.ml` as the entry of an analysis of its own. */
export interface GeneratorRun {
  readonly kind: "generator";
  readonly path: string;
  /** The library, or the loose folder, in which it lies. */
  readonly library: Library;
  /** The path from the library's root to the generator's folder: empty, or ending in a slash. */
  readonly route: string;
  /** The chain of generators being built: the outermost first, and this one last. */
  readonly waiting: readonly { readonly path: string; readonly id: string }[];
}

import type { Toolchain } from "../../toolchain/toolchain.ts";
import type { SourceReader } from "../source_reader.ts";
import type { LibrarySources } from "./libraries.ts";
import type { Infer } from "./package_needs.ts";

/** What one pass of the analysis works with. */
export interface AnalysisRequest extends LibrarySources {
  toolchain: Toolchain;
  /** The packages that the project file names. */
  packages: readonly string[];
  reader: SourceReader;
  infer: Infer;
  /** Logs what each free name means. */
  debug: boolean;
}

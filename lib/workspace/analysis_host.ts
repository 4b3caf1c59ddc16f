// Connects an analysis to the compiler, the package installers and the tools that write sources.

import type { AnalysisHost, InstallReasons } from "../analysis/analyze.ts";
import type { AnalysisRequest } from "../analysis/resolve/request.ts";
import { SourceReader } from "../analysis/source_reader.ts";
import type { Outline } from "../analysis/syntax/outline.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import type { Memo } from "../base/memo.ts";
import type { Project } from "../project/project.ts";
import type { Rewriter, Toolchain } from "../toolchain/toolchain.ts";
import type { BuildContext } from "./build_context.ts";
import type { CompilerChoice } from "./compiler_choice/compiler_choice.ts";
import { WATCHED_NAMES } from "./outline_memo.ts";
import type { Settings } from "./settings.ts";

/** What a tool may ask of one analysis. */
export interface PassOptions extends Pick<AnalysisRequest, "target" | "reservedUnits"> {
  /** Text that an editor has not saved, by real path. */
  unsaved?: ReadonlyMap<string, Uint8Array>;
}

/** The parts of a workspace that an analysis works with. */
export interface HostParts extends Pick<AnalysisRequest, "them" | "runGenerator"> {
  settings: Settings;
  project: Project;
  builds: BuildContext;
  outlines: Memo<Outline>;
  compiler: CompilerChoice;
}

/** No package has these modules, so code that uses one without defining it needs OCaml 5. */
const ONLY_IN_OCAML_5 = /^(Domain|Effect|Dynarray)$/;

function requestOf(toolchain: Toolchain, parts: HostParts, options: PassOptions): AnalysisRequest {
  const { settings: { witness, debugSolver }, project, builds, outlines } = parts;
  const deciding = parts.compiler.project?.config, workshop = builds.workshop(toolchain);
  const reader = new SourceReader({
    witness,
    hashes: builds.hashes,
    outlines,
    watched: WATCHED_NAMES,
    unsaved: options.unsaved,
    async cppo(job) {
      const { runCppo } = await import("./preprocess/cppo.ts");
      return await runCppo(job, { workshop, request: parts.compiler.request });
    },
    generate: async (...source) =>
      (await import("../build/generate_source.ts")).generateSource(workshop, ...source),
  });
  return {
    toolchain,
    witness,
    reader,
    them: parts.them,
    runGenerator: parts.runGenerator,
    projectDir: project.dir,
    youDirs: project.youDirs,
    packages: [...new Set([...project.config.packages, ...deciding?.packages ?? []])],
    flags: deciding?.flags,
    cLibraries: deciding?.cLibraries,
    target: options.target,
    reservedUnits: options.reservedUnits,
    debug: debugSolver,
    async conditions(job) {
      const { openRewriter } = await import("../toolchain/findlib/rewriter.ts");
      const rewriter = await openRewriter(toolchain, ["ppx_optcomp"], parts.compiler.request);
      const { evaluateConditions } = await import("./preprocess/conditions.ts");
      return await evaluateConditions(job, { workshop, rewriter });
    },
    infer: async (code, packages) =>
      (await import("../build/infer_interface.ts")).inferInterface(workshop, { code, packages }),
  };
}

/** Moves to OCaml 5 if the code plainly needs it, so that nothing is installed for OCaml 4 first. */
async function movesFirst(compiler: CompilerChoice, { unknown }: InstallReasons): Promise<boolean> {
  const name = unknown.find((name) => ONLY_IN_OCAML_5.test(name));
  if (name === undefined) return false;
  return await compiler.moveFor(new DkError(`Unbound module ${name}`)).catch((error) => {
    if (!(error instanceof DkError)) throw error;
    // The compiler will report the unbound module, with its location.
    return false;
  });
}

/** The host of one analysis. It opens the compiler, and installs that if need be. */
export async function openAnalysisHost(
  parts: HostParts,
  options: PassOptions,
): Promise<AnalysisHost> {
  const { compiler } = parts, rewriters = new Map<string, Rewriter>();
  await compiler.toolchain();
  return {
    memo: parts.settings.preclean ? undefined : `${areaOf(parts.settings.dataHome, "memos")}/last`,
    request: () => requestOf(compiler.current, parts, options),
    async pin(pin): Promise<boolean> {
      const hasChanged = compiler.pinByScript(pin);
      await compiler.toolchain();
      return hasChanged;
    },
    async install(requirements, reasons): Promise<void> {
      if (await movesFirst(compiler, reasons)) return;
      const vouched = reasons.needs.flatMap(({ name, namedBy }) => namedBy === "user" ? name : []);
      await compiler.install(requirements, { vouched, needs: reasons.met });
    },
    async openRewriter(names): Promise<Rewriter> {
      const { openRewriter } = await import("../toolchain/findlib/rewriter.ts");
      const toolchain = compiler.current, key = [toolchain.identity, ...names].join();
      const rewriter = rewriters.get(key) ?? await openRewriter(toolchain, names, compiler.request);
      rewriters.set(key, rewriter);
      return rewriter;
    },
  };
}

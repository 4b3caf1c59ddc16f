import type { Analysis, Unit } from "../analysis/analysis.ts";
import { log } from "../base/log.ts";
import { Builder, type BuildOptions } from "../build/builder.ts";
import type { Workshop } from "../build/workshop.ts";
import type { RemoteCache } from "../engine/engine.ts";
import { Store } from "../engine/store.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import type { Sandbox } from "../launch/sandbox/confine.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import type { CompilerChoice } from "./compiler_choice/compiler_choice.ts";
import type { Settings } from "./settings.ts";

/** What the builds of a workspace work with. */
export interface BuildParts {
  /** The project's folder, or that of a loose script. It has caches of its own. */
  place: string;
  compiler: CompilerChoice;
  sandbox?: Sandbox;
  remote?: RemoteCache;
  /** The context of an earlier workspace of the same command, whose caches are still in memory. */
  previous?: BuildContext;
}

/** Logs why a task runs. Recipes name a loose module by its full id, so the library is stripped. */
function explain(label: string, reason: string): void {
  log.line(`${label}: ${reason.replaceAll(`${LOOSE_LIBRARY}.`, "")}`);
}

/** The store that the builds of one workspace share, and the builders that work in it. */
export class BuildContext extends Store {
  /** The values that builders have made or found for each unit, by extension. */
  readonly made: Map<Unit, Record<string, string>> = new Map();
  readonly #settings: Settings;
  readonly #parts: Omit<BuildParts, "previous">;

  constructor(settings: Settings, { previous, ...parts }: BuildParts) {
    super({
      dataHome: settings.dataHome,
      place: parts.place,
      previous,
      remote: parts.remote,
      force: settings.preclean,
      explain: settings.explain ? explain : undefined,
    });
    this.#settings = settings;
    this.#parts = parts;
  }

  /** What it takes to run the programs of a toolchain as tasks. */
  workshop(toolchain: Toolchain): Workshop {
    const { witness } = this.#settings, { sandbox, compiler } = this.#parts;
    return {
      toolchain,
      engine: this.engine,
      witness,
      ocamlParam: witness.env("OCAMLPARAM") ?? "",
      makeFolder: () => this.makeFolder(),
      hashOf: (path) => this.hashes.hashOf(path, witness.file(path)),
      confine: (command, read, root = command.cwd!) =>
        sandbox?.tool(command, { toolchain, read, write: [root] }) ?? command,
      async ensureProgram(name) {
        const { ensureProgram } = await import("../toolchain/ensure_program.ts");
        return await ensureProgram(toolchain, name, compiler.request);
      },
      async ensureCLibraries(names) {
        const { ensureCLibraries } = await import("../toolchain/ensure_c_libraries.ts");
        return await ensureCLibraries(toolchain, names, compiler.request);
      },
    };
  }

  /** A builder for an analysis. */
  builder(analysis: Analysis, options: BuildOptions): Builder {
    const { entry, fatalWarnings, headStart } = this.#settings;
    const origins = entry?.kind === "adhoc" ? entry.origins : undefined;
    const workshop = this.workshop(analysis.toolchain);
    return new Builder(analysis, workshop, {
      origins,
      fatalWarnings,
      headStart,
      made: this.made,
      ...options,
    });
  }
}

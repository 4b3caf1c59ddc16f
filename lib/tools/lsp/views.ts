// Opens a new workspace each time views are made, so that the server holds no lock in between and
// sees every change to the project's settings.

import { DkError } from "../../base/errors.ts";
import { readTextIfExists, statIfExists } from "../../base/files.ts";
import { dirname } from "../../base/path.ts";
import { asDkError } from "../../base/report.ts";
import { stillHolds, Witness } from "../../base/witness.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { type Companion, withCompanion } from "../../workspace/companion.ts";
import { mayNeedDune } from "../../workspace/dune.ts";
import type { Settings } from "../../workspace/settings.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { analyzeEdited } from "./analyze_edited.ts";
import type { Merlin } from "./merlin.ts";
import { withoutLineDirectives } from "./merlin_text.ts";
import { ScriptView } from "./script_view.ts";
import { ScriptViews } from "./script_views.ts";
import type { View, ViewRequest } from "./view.ts";

/** What views are made with. */
export interface ViewsHost {
  /** The settings for work on a document, with its project. */
  settingsFor(path: string): Settings;
  merlin: Merlin;
  /** Tells the user something, once. */
  tell(message: string): void;
}

/** Documents that have been analysed or built, and lack only Merlin. */
interface Prepared {
  toolchain: Toolchain;
  views(companion: Companion): Promise<View[]>;
}

/** Makes views of any document. */
export class Views {
  readonly #host: ViewsHost;
  readonly #scripts: ScriptViews;
  /** By folder, the last workspace, whose caches are in memory. */
  readonly #previous: Map<string, Workspace> = new Map();

  readonly #refusals: Map<string, DkError> = new Map();

  constructor(host: ViewsHost) {
    this.#host = host;
    this.#scripts = new ScriptViews(host.merlin);
  }

  /** Makes a view for each path. After a user error, each view has that as its only diagnostic. */
  async make(request: ViewRequest): Promise<View[]> {
    const { paths, open } = request, first = paths[0]!, texts = new Map(open);
    const witness = new Witness();
    const textOf = (path: string): string => texts.get(path) ?? readTextIfExists(path) ?? "";
    let readsUnsaved = false;
    function isCurrent(): boolean {
      const isUnchanged = (path: string): boolean =>
        paths.includes(path) || open.get(path) === texts.get(path) ||
        !readsUnsaved || !Object.hasOwn(witness.observations.files, path);
      return [...open.keys(), ...texts.keys()].every(isUnchanged) &&
        stillHolds(witness.observations);
    }
    const entry = statIfExists(first) ? { kind: "file", path: first } as const : undefined;
    const settings = { ...this.#host.settingsFor(first), entry, witness };
    try {
      const options = { previous: this.#previous.get(dirname(first)) };
      return await withCompanion(settings, {
        program: "ocamlmerlin",
        options,
        tell: this.#host.tell,
        analyze: async (workspace): Promise<Prepared> => {
          this.#previous.set(dirname(first), workspace);
          const dune = mayNeedDune(workspace, paths) && await import("./dune_views.ts");
          const built = dune && await dune.buildForEditing(workspace, paths);
          if (dune && built) {
            const { merlin } = this.#host, { toolchain } = built;
            const views = (companion: Companion): Promise<View[]> =>
              dune.duneViews(request, { ...built, ...companion, merlin, textOf, isCurrent });
            return { toolchain, views };
          }
          const encode = (path: string): Uint8Array =>
            new TextEncoder().encode(withoutLineDirectives(textOf(path)));
          const unsaved = new Map([...texts.keys(), ...paths].map((path) => [path, encode(path)]));
          const analysed = await analyzeEdited(workspace, {
            ...request,
            unsaved,
            refusals: this.#refusals,
          });
          readsUnsaved = true;
          const views = (companion: Companion): Promise<View[]> =>
            this.#scripts.make(request, { ...analysed, ...companion, textOf, isCurrent });
          return { toolchain: analysed.analysis.toolchain, views };
        },
        use: ({ views }, companion) => views(companion),
      });
    } catch (error) {
      const problem = asDkError(error);
      if (!(problem instanceof DkError)) throw error;
      const facts = {
        merlin: this.#host.merlin,
        hidden: [],
        problems: [problem],
        warnings: [],
        broken: [],
      };
      return paths.map((path) =>
        new ScriptView(textOf(path), { ...facts, path, pathOf: (file) => file, isCurrent })
      );
    }
  }
}

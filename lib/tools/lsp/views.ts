// Opens a workspace for each making of views, so that the server holds no lock between them and
// sees every change to the project's settings.

import { DkError } from "../../base/errors.ts";
import { readTextIfExists, statIfExists } from "../../base/files.ts";
import { dirname } from "../../base/path.ts";
import { asDkError } from "../../base/report.ts";
import { stillHolds, Witness } from "../../base/witness.ts";
import { withCompanion } from "../../workspace/companion.ts";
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

/** Makes views of any document. */
export class Views {
  readonly #host: ViewsHost;
  readonly #scripts: ScriptViews;
  /** By folder, the last workspace, whose caches are in memory. */
  readonly #previous: Map<string, Workspace> = new Map();

  constructor(host: ViewsHost) {
    this.#host = host;
    this.#scripts = new ScriptViews(host.merlin);
  }

  /** A view for each path. If that cannot be made, it has only the reason as its diagnostic. */
  async make(request: ViewRequest): Promise<View[]> {
    const { paths, open } = request, first = paths[0]!, texts = new Map(open);
    const witness = new Witness();
    const textOf = (path: string): string => texts.get(path) ?? readTextIfExists(path) ?? "";
    const edited = new Set<string>();
    function isCurrent(): boolean {
      const isUnchanged = (path: string): boolean =>
        paths.includes(path) || open.get(path) === texts.get(path) ||
        !(edited.has(path) || Object.hasOwn(witness.observations.files, path));
      return [...open.keys(), ...texts.keys()].every(isUnchanged) &&
        stillHolds(witness.observations);
    }
    const entry = statIfExists(first) ? { kind: "file", path: first } as const : undefined;
    const settings = { ...this.#host.settingsFor(first), entry, witness };
    try {
      const unsaved = new Map<string, Uint8Array>();
      const options = { previous: this.#previous.get(dirname(first)) };
      return await withCompanion(settings, {
        program: "ocamlmerlin",
        options,
        tell: this.#host.tell,
        analyze: (workspace) => {
          this.#previous.set(dirname(first), workspace);
          unsaved.clear();
          for (const path of new Set([...texts.keys(), ...paths])) {
            unsaved.set(path, new TextEncoder().encode(withoutLineDirectives(textOf(path))));
          }
          return analyzeEdited(workspace, { ...request, unsaved });
        },
        use: (analysed, companion) => {
          for (const path of analysed.found.keys()) edited.add(path);
          return this.#scripts.make(request, { ...analysed, ...companion, textOf, isCurrent });
        },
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

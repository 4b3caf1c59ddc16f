// The modules that a loose script sees beyond its siblings: `lib/` and `src/` from `bin/`, `test/`
// or `tests/`; lower-case folders; and the folders that a `#directory` anywhere in the program
// names. The standard library normally takes precedence over these.

import { DkError } from "../../base/errors.ts";
import { basename, dirname, join } from "../../base/path.ts";
import type { Token } from "../syntax/lexer.ts";
import { Module, type Site } from "./draft.ts";
import type { Folder } from "./folder.ts";
import type { Definitions } from "./mentions.ts";
import type { Pass } from "./pass.ts";

const SEES_LIBRARY = /^(bin|tests?)$/;
const LIBRARY_FOLDERS = ["lib", "src"];

/** The folders beside `dir` whose modules the loose scripts in `dir` see. They need not exist. */
export function layoutFolders(dir: string): string[] {
  return SEES_LIBRARY.test(basename(dir))
    ? LIBRARY_FOLDERS.map((name) => join(dirname(dir), name))
    : [];
}

/** Finds the user's modules that are near a loose script, and weighs them against packages. */
export class Nearby {
  /** The names that were looked up here, whether found or not. */
  readonly #sought: Set<string> = new Set();
  readonly #pass: Pass;
  readonly #verdicts: Map<Module, Map<string, boolean>> = new Map();

  constructor(pass: Pass) {
    this.#pass = pass;
  }

  /** The further folders that are visible to a source whose siblings are in `siblings`. */
  folders(siblings: readonly Folder[]): Folder[] {
    const root = siblings[0]?.library, pass = this.#pass;
    if (!root?.loose || !root.dir) return [];
    const layout = layoutFolders(root.dir).map((dir) => pass.looseFolder(dir, `${basename(dir)}/`));
    const named = [...pass.findings.directories].map((place) => pass.looseFolder(...place));
    return [...layout, ...named].filter((folder) => folder.holdsOcaml);
  }

  /** Tells whether a newly added folder has a module whose name was already looked up. */
  hasSought(folder: Folder): boolean {
    return folder.holdsOcaml && folder.names().some((name) => this.#sought.has(name));
  }

  /** The file or folder of the user's that a name may mean at `site`. */
  find(name: string, site: Site, siblings: readonly Folder[]): Module | Folder | undefined {
    if (!siblings[0]?.library.loose) return;
    this.#sought.add(name);
    const folders = this.folders(siblings), { module } = site.draft;
    for (const folder of folders) {
      const target = this.#pass.modules.find(folder, name);
      if (target && target !== module && target !== module.prints) return target;
    }
    for (const folder of [...siblings, ...folders]) {
      const target = folder.lowerCase(name);
      if (target) return target;
    }
  }

  async #tokensOf(module: Module, { exported = false } = {}): Promise<Token[]> {
    const { tokensOf } = await import("./mentions.ts");
    const tokens = [];
    for (const draft of module.drafts.slice(0, exported ? 1 : 2)) {
      const texts = draft.texts.length > 0 ? draft.texts : [await this.#pass.read(draft)];
      for (const text of texts) tokens.push(tokensOf(text.bytes()));
    }
    return tokens.flat();
  }

  async #definitionsOf(target: Module | Folder): Promise<Definitions> {
    if (!(target instanceof Module)) {
      return { names: new Set([...target.names(), ...target.lowerCaseNames()]), isPartial: false };
    }
    const { definitionsOf } = await import("./mentions.ts");
    // A broken file is reported only if the name turns out to mean that file.
    const tokens = await this.#tokensOf(target, { exported: true }).catch((error) => {
      if (!(error instanceof DkError) || target.isGrammar) throw error;
      return [];
    });
    const { names, isPartial } = definitionsOf(tokens);
    // A grammar's interface gains Menhir's extra names only after a script is found to use them, so
    // assume them here.
    const more = target.isGrammar ? ["Error", "MenhirInterpreter", "Incremental"] : [];
    return { names: new Set([...names, ...more]), isPartial };
  }

  /**
   * Tells whether `site` means the user's `target`, and not the module of that name in a package
   * or, without a `packageName`, in the standard library.
   */
  async wins(
    target: Module | Folder,
    { name, packageName, site }: { name: string; packageName?: string; site: Site },
  ): Promise<boolean> {
    // The verdict is cached per module, since an interface and its implementation must agree.
    const { module } = site.draft, verdicts = this.#verdicts.get(module) ?? new Map();
    this.#verdicts.set(module, verdicts);
    if (verdicts.has(name)) return verdicts.get(name);
    const { beatsStdlib, whyPackageWins } = await import("./rivals.ts");
    const { definitionsOf, tokensOf } = await import("./mentions.ts");
    const script = await this.#tokensOf(module);
    const rivals = {
      name,
      own: await this.#definitionsOf(target),
      other: async (): Promise<Definitions | undefined> => {
        const answer = await this.#pass.packages.interfaceOf(`include ${name}`, packageName);
        return answer && definitionsOf(tokensOf(answer.bytes()));
      },
    };
    const reason = packageName && await whyPackageWins(script, rivals);
    if (reason) {
      const own = target instanceof Module ? target.drafts[0]?.file?.path : target.path;
      this.#pass.warn({
        place: site.draft.placeAt(site.line),
        message: `${name} means the package ${packageName}, because "${own}" ${reason}`,
      });
    }
    verdicts.set(name, packageName ? !reason : await beatsStdlib(script, rivals));
    return verdicts.get(name);
  }
}

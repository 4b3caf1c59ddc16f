// In a Dune project, Dune builds the saved files and says which flags Merlin needs for each. If
// those flags could run one of the project's own programs, Merlin is sandboxed as Dune's actions
// are.

import { Buffer } from "node:buffer";
import type { Diagnostic } from "vscode-languageserver/node.js";
import { statIfExists } from "../../base/files.ts";
import { basename, isAbsolute, isInside, join, relative } from "../../base/path.ts";
import { pipeThrough } from "../../base/pipe_through.ts";
import type { Command } from "../../base/process.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import { closureOf } from "../../dune/libraries.ts";
import type { DuneSource } from "../../dune/locate.ts";
import type { DuneResult } from "../../dune/run_dune.ts";
import { within } from "../../dune/source_tree.ts";
import { openConfinement } from "../../launch/sandbox/confinement.ts";
import { flagsProblem } from "../../project/compiler_flags.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { duneHostOf } from "../../workspace/dune_host.ts";
import { buildAlias, sortByBuilder } from "../../workspace/dune_tools.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { atLine, fromCompiler, fromMerlin } from "./diagnostics.ts";
import type { Merlin, MerlinSetup } from "./merlin.ts";
import { MerlinText } from "./merlin_text.ts";
import type { MerlinError, View, ViewRequest } from "./view.ts";

/** The flags that Dune gives everything, which run no program and write no file. */
const HARMLESS = /^-((no-)?(keep-locs|alias-deps)|opaque|bin-annot(-occurrences)?|nostdlib)$/;
/** Merlin's flag for each of Dune's directives about folders. */
const FOLDER_FLAGS: Record<string, string> = {
  STDLIB: "-ocamllib-path",
  B: "-build-path",
  S: "-source-path",
  BH: "-hidden-build-path",
  SH: "-hidden-source-path",
};

/** Some files that Dune has built as far as it could. */
export interface DuneBuild {
  toolchain: Toolchain;
  sources: readonly DuneSource[];
  result: DuneResult;
}

/**
 * Builds Dune's `@check` alias for some files. Returns nothing if Dune does not build them, or if
 * no sandbox is available for its actions.
 */
export async function buildForEditing(
  workspace: Workspace,
  paths: readonly string[],
): Promise<DuneBuild | undefined> {
  const [sources] = sortByBuilder(workspace, paths).dune.values();
  const { settings: { policy: flags, dataHome }, project, witness } = workspace;
  if (!sources || !await openConfinement({ flags, project, witness, dataHome })) return;
  // Only `@check` builds the `.cmt` files that say where a library's values are defined.
  const { tree, folder } = sources[0]!;
  const dirs = new Set([folder.path, ...closureOf(tree, folder.stanzas).stanzas.map((s) => s.dir)]);
  const words = ["build", ...[...dirs].map((dir) => `@@${within(dir, "check")}`)];
  const job = { alias: "check", tolerant: true, plan: (): { words: string[] } => ({ words }) };
  const result = await buildAlias(workspace, sources, job);
  return { toolchain: result.toolchain, sources, result };
}

type Canonical = string | Canonical[];

/** Parses canonical S-expressions, in which each atom is prefixed with its length. */
function parseCanonical(bytes: Uint8Array): Canonical[] {
  const buffer = Buffer.from(bytes), open: Canonical[][] = [[]];
  for (let at = 0; at < buffer.length && open.length > 0;) {
    const colon = buffer.indexOf(":", at), char = String.fromCharCode(buffer[at]!);
    if (char === "(" || char === ")") {
      if (char === ")") open.pop();
      else open.push(open.at(-1)![open.at(-1)!.length] = []);
      at++;
    } else {
      const length = Number(buffer.toString("latin1", at, colon));
      if (colon < 0 || !(length >= 0)) break;
      open.at(-1)!.push(buffer.toString("utf8", colon + 1, at = colon + 1 + length));
    }
  }
  return open[0] ?? [];
}

/** For each source, the directives of `dune ocaml-merlin`, each as its name and its words. */
async function askDune({ sources, result }: DuneBuild): Promise<string[][][]> {
  const questions = sources.map(({ path }) => join(Deno.realPathSync(result.dir), path))
    .map((path) => `(4:File${Buffer.byteLength(path)}:${path})`);
  const { stdout } = await pipeThrough(
    result.command(["ocaml-merlin"]),
    `${questions.join("")}4:Halt`,
  );
  const wordsOf = (value: Canonical): string[] =>
    typeof value === "string" ? [value] : value.flatMap(wordsOf);
  return parseCanonical(stdout).map((answer) => [answer].flat().map(wordsOf));
}

interface DuneFacts {
  merlin: Merlin;
  /** Absent if Merlin cannot read the file, or Dune knows nothing of it. */
  setup?: MerlinSetup;
  /** Dune's errors, which are about the saved files. */
  errors: string;
  pathOf(file: string): string | undefined;
  isCurrent(): boolean;
}

class DuneView implements View {
  readonly path: string;
  readonly text: MerlinText;
  readonly #facts: DuneFacts;
  readonly #isSaved: boolean;

  constructor(document: { path: string; text: string; isSaved: boolean }, facts: DuneFacts) {
    this.path = document.path;
    this.text = new MerlinText(document.text);
    this.#isSaved = document.isSaved;
    this.#facts = facts;
  }

  async ask<Answer>(...query: string[]): Promise<Answer | undefined> {
    const { merlin, setup } = this.#facts;
    return setup && await merlin.ask<Answer>(setup, { text: this.text.text, query });
  }

  async diagnose(): Promise<Diagnostic[]> {
    const { errors, setup } = this.#facts, merlins = await this.ask<MerlinError[]>("errors") ?? [];
    const found = merlins.flatMap((error) => fromMerlin(error, this.text));
    const isHere = errors.includes(`${basename(this.path)}", line`);
    const hasErrors = found.some(({ severity }) => severity === 1);
    if (isHere && this.#isSaved && !hasErrors) return [...found, ...fromCompiler(errors, this)];
    if (isHere || !errors || (setup && !hasErrors)) return found;
    const message = `Dune cannot build all that this file needs:\n${errors.trim()}`;
    return [atLine(this.text, { message, isWarning: true }), ...found];
  }

  pathOf(file: string): string | undefined {
    return this.#facts.pathOf(file);
  }

  isCurrent(): boolean {
    return this.#facts.isCurrent();
  }

  withText(text: string): View {
    return new DuneView({ path: this.path, text, isSaved: false }, this.#facts);
  }
}

/** The views of the files that Dune has built. */
export async function duneViews(
  request: ViewRequest,
  built: DuneBuild & {
    workspace: Workspace;
    program: string;
    merlin: Merlin;
    textOf(path: string): string;
    isCurrent(): boolean;
  },
): Promise<View[]> {
  const { workspace, program, merlin, toolchain, sources, result, isCurrent } = built;
  const host = await duneHostOf(workspace, { alwaysConfined: true });
  const answers = await askDune(built), { success, messages } = result;
  const dir = Deno.realPathSync(result.dir),
    outputs = join(dir, relative(result.dir, result.outputs));
  Deno.mkdirSync(request.dir, { recursive: true });
  const confine = (command: Command): Command =>
    host.confine(command, { toolchain, read: [dir, program], write: [request.dir] });
  return sources.map(({ tree, path: route }, i) => {
    const path = tree.absolute(route), directives = answers[i] ?? [];
    const wordsOf = (name: string): string[] =>
      directives.flatMap(([first, ...words]) => first === name ? words : []);
    const flags = wordsOf("FLG"), kind = sourceKindOf(path);
    const fileName = `${
      wordsOf("UNIT_NAME")[0] ?? basename(path).split(".")[0]
    }.${kind?.extension}`;
    const isHarmless = !flagsProblem(flags.filter((flag) => !HARMLESS.test(flag)));
    const folders = directives.flatMap(([name = "", folder]) =>
      Object.hasOwn(FOLDER_FLAGS, name) ? [FOLDER_FLAGS[name]!, folder!] : []
    );
    function pathOf(file: string): string | undefined {
      if (!isAbsolute(file) || file === `/${fileName}`) return;
      const root = [outputs, dir].find((folder) => isInside(folder, file));
      const own = root && tree.absolute(relative(root, file));
      return own && statIfExists(own) ? own : file;
    }
    const setup = kind?.language !== "ocaml" || folders.length === 0 ? undefined : {
      program,
      cwd: dir,
      env: toolchain.env,
      fileName: basename(fileName),
      // Merlin caches typing results while its flags stay the same, so a dummy folder changes them.
      flags: [...folders, ...flags, "-source-path", `${request.dir}/${Date.now()}`],
      confine: isHarmless && !workspace.sandbox ? undefined : confine,
    };
    const facts = { merlin, setup, errors: success ? "" : messages, pathOf, isCurrent };
    return new DuneView({ path, text: built.textOf(path), isSaved: request.installs }, facts);
  });
}

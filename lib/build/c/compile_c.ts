// Compiles the C stubs of a program. The user's files are known beforehand, and are copied into a
// folder that holds nothing else. Which of the system's headers a file includes is known only
// afterwards, so the outcome lists them with their hashes, and is valid while those are unchanged.

import type { Foreign, ForeignFile } from "../../analysis/analysis.ts";
import { DkError } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { basename, dirname, isAbsolute, isInside } from "../../base/path.ts";
import { capture } from "../../base/process.ts";
import { VERSION } from "../../base/version.ts";
import { displayPath } from "../display_name.ts";
import { asArgument, stageFiles } from "../stage_files.ts";
import type { Workshop } from "../workshop.ts";
import type { CCompiler } from "./c_compiler.ts";

/** The C compiler's warnings about one source. */
export interface CWarnings {
  /** The path of the source. */
  readonly path: string;
  readonly text: string;
  readonly isFresh: boolean;
}

/** Compiled C. */
export interface CObjects {
  /** The hash of each object file, by a name that is unique in the program. */
  readonly objects: ReadonlyMap<string, string>;
  /** The C compiler's warnings, from this build or a cached one, with the user's paths. */
  readonly warnings: readonly CWarnings[];
}

const OBJECT = "dk_stubs.o", DEPENDENCIES = "dk_stubs.d";

/** The absolute paths in the rule that `-MD` writes for make. */
function absoluteHeaders(rule: string): string[] {
  const words = rule.replace(/\\\r?\n/g, " ").match(/(?:\\ |\S)+/g) ?? [];
  const paths = words.map((word) => word.replace(/\\([ #])|\$(\$)/g, "$1$2"));
  return [...new Set(paths.filter((path) => isAbsolute(path)))];
}

/** The C compiler's messages with the paths of the user's files in place of their labels. */
function inUsersTerms(messages: string, files: readonly ForeignFile[]): string {
  const paths = new Map(files.map(({ label, path }) => [label, displayPath(path)]));
  return messages.replace(/(^|from )(?:\.\/)?([^:\n]+)(?=:)/gm, (whole, lead, name) => {
    const [, before = "", label] = /^(.* from )?(.*)$/.exec(name)!;
    return paths.has(label!) ? lead + before + paths.get(label!) : whole;
  });
}

function refusal(source: ForeignFile, messages: string, files: readonly ForeignFile[]): DkError {
  const [, label, line, column] = /^(?:\.\/)?(.+?):(\d+):(\d+): (?:fatal )?error/m.exec(messages) ??
    [];
  const file = files.find((each) => each.label === label);
  return new DkError(`Cannot compile ${displayPath(source.path)}`, {
    output: inUsersTerms(messages, files),
    place: file
      ? { path: file.path, line: Number(line), column: Number(column) }
      : { path: source.path },
    hint: /fatal error: .*(No such file|not found)/.test(messages)
      ? 'If that header is a C library\'s, name the library as pkg-config does: [@@@dk { cLibraries = [ "zlib" ] }]'
      : undefined,
  });
}

async function compileFile(
  workshop: Workshop,
  source: ForeignFile,
  { headers, cc }: { headers: readonly ForeignFile[]; cc: CCompiler },
): Promise<CWarnings & { hash: string }> {
  const { engine, toolchain } = workshop, { label } = source, files = [source, ...headers];
  let isFresh = false;
  const { outputs, notes } = await engine.obtain({
    key: `compile ${label} with ${cc.name}`,
    group: `compile ${basename(label)}`,
    label: `compile ${label}`,
    local: true,
    inputs: {
      "dk": VERSION,
      "its source": source.hash,
      ...Object.fromEntries(headers.map((header) => [`the header ${header.label}`, header.hash])),
      "the C compiler": cc.identity,
      "a flag": sha256(cc.flags.join("\0")),
    },
    holds: ({ notes }) =>
      Object.entries(JSON.parse(notes.headers!)).every(([path, hash]) =>
        workshop.hashOf(path) === hash
      ),
    async run() {
      isFresh = true;
      const root = workshop.makeFolder(), cwd = stageFiles(root, files);
      const args = [
        ...[`-I${dirname(label)}`, ...cc.flags, `-fdebug-prefix-map=${Deno.realPathSync(cwd)}=.`],
        ...["-MD", "-MF", DEPENDENCIES, "-c", asArgument(label), "-o", OBJECT],
      ];
      const { success, stderr } = await capture(cc.command(args, { cwd, root }));
      if (!success) throw refusal(source, stderr, files);
      // The compiler's identity covers the headers of OCaml's runtime.
      const included = absoluteHeaders(Deno.readTextFileSync(`${cwd}/${DEPENDENCIES}`))
        .filter((path) => !isInside(toolchain.stdlibDir, path) && !isInside(root, path));
      const hashes = Object.fromEntries(included.map((path) => [path, workshop.hashOf(path)]));
      const notes = { headers: JSON.stringify(hashes), ...stderr && { warnings: stderr } };
      return { outputs: { o: engine.values.adopt(`${cwd}/${OBJECT}`) }, notes };
    },
  });
  const text = inUsersTerms(notes.warnings ?? "", files);
  return { hash: outputs.o!, path: source.path, text, isFresh };
}

/**
 * Compiles the C files of some units, unless their objects are cached.
 *
 * @throws {DkError} With the C compiler's messages, if a file fails to compile.
 */
export async function compileC(
  workshop: Workshop,
  parts: readonly Foreign[],
  cc: CCompiler,
): Promise<CObjects> {
  const headersOf = new Map<string, [ForeignFile, readonly ForeignFile[]]>();
  for (const { sources, headers } of parts) {
    for (const source of sources) {
      if (!headersOf.has(source.path)) headersOf.set(source.path, [source, headers]);
    }
  }
  const queue = [...headersOf.values()], results: Awaited<ReturnType<typeof compileFile>>[] = [];
  let next = 0;
  async function work(): Promise<void> {
    for (let i; (i = next++) < queue.length;) {
      const [source, headers] = queue[i]!;
      results[i] = await compileFile(workshop, source, { headers, cc });
    }
  }
  // Wait for every compiler before throwing, since an error removes their folders.
  for (
    const ended of await Promise.allSettled(
      Array.from({ length: navigator.hardwareConcurrency }, work),
    )
  ) {
    if (ended.status === "rejected") throw ended.reason;
  }
  return {
    objects: new Map(results.map(({ hash }, i) => [`dk_stubs_${i}.o`, hash])),
    warnings: results.filter(({ text }) => text),
  };
}

// What it takes to compile one source: the recipe that decides the result, and the compiler's job.

import type { Source, Unit } from "../analysis/analysis.ts";
import { concatBytes } from "../base/bytes.ts";
import { sha256 } from "../base/hash.ts";
import { dirname, isAbsolute, join } from "../base/path.ts";
import type { Task } from "../engine/engine.ts";
import type { Recipe } from "../engine/trace.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import { sortFlags } from "../project/compiler_flags.ts";
import { ppxArgument } from "../toolchain/findlib/ppx_argument.ts";
import type { Package, Rewriter } from "../toolchain/toolchain.ts";
import type { Job } from "./compile_pool.ts";
import { displayName } from "./display_name.ts";
import { footerOf, headerOf } from "./header.ts";
import type { LabelledFile } from "./stage_files.ts";
import {
  type Backend,
  type CompilerAccess,
  compilerOf,
  includeFlags,
  toolInputs,
} from "./workshop.ts";

/** What decides the compiler's flags and outputs. */
export interface CompileOptions {
  backend: Backend;
  /** Whether to keep debug information. True unless given. */
  debug?: boolean;
  /** Gives each file a process, since only then are object files the same in every build. */
  reproducible?: boolean;
  /** Further flags for compiling implementations. */
  flags?: readonly string[];
  /**
   * Whether to keep the `.cmt` and `.cmti` files that editors read. Unless given, they are kept for
   * the project's own libraries in a bytecode build that need not be reproducible.
   */
  annotations?: boolean;
  /**
   * Does not check that cached results still exist until they are used, which may throw
   * `ValueLost`.
   */
  trustsLedger?: boolean;
}

/** The compiled interface of a unit. */
export interface Interface {
  readonly unit: Unit;
  /** The hash of its `.cmi`. */
  readonly hash: string;
  /** The interfaces that the compiler may open because it has read this one. */
  readonly carried: readonly Interface[];
  /** A hash of it and of all that it carries, however indirectly. */
  readonly reach: string;
}

/** A source, and the results of other tasks that its compilation may read. */
export interface Compilation {
  readonly unit: Unit;
  readonly source: Source;
  readonly isInterface: boolean;
  /** The interfaces of the units that it uses, and for an implementation its own. */
  readonly interfaces: readonly Interface[];
  /** The hash of the `.cmx` of each unit that it uses, if it is native. */
  readonly code: ReadonlyMap<Unit, string>;
  /** The packages whose interfaces it may open, with their dependencies. */
  readonly packages: readonly Package[];
  readonly rewriter?: Rewriter;
}

// Without locations in a .cmi, an edit that only moves text recompiles no other file.
const FLAGS = ["-no-alias-deps", "-no-keep-locs"];
// An alias (49) may name a unit that is never built, and only direct dependencies are inlined (58).
const OWN_WARNINGS_OFF = ["-w", "-49-58"];
/** The flags that keep the compiler's messages in the form that dk rewrites. */
export const PLAIN_MESSAGES: readonly string[] = ["-color", "never", "-error-style", "short"];

/** The name under which the traces of a unit are filed. */
export function groupOf({ id, library }: Unit): string {
  return library === LOOSE_LIBRARY ? id : library;
}

/** The text that the compiler gets for a source: its header, its body and its footer. */
export function sourceText(
  unit: Unit,
  source: Source,
  isInterface: boolean = source === unit.interface,
): Uint8Array {
  return concatBytes([headerOf(unit, source, isInterface), source.body(), footerOf(unit, source)]);
}

/** The flags that decide how a source is typed, whatever the backend. They name no file. */
export function typingFlags(source: Source): string[] {
  return [
    ...FLAGS,
    ...source.flags?.length ? sortFlags(source.flags).common : [],
    ...OWN_WARNINGS_OFF,
  ];
}

/** Some interfaces and, transitively, all that they list as `carried`. */
function withCarried(interfaces: readonly Interface[]): Set<Interface> {
  const all = new Set(interfaces);
  for (const { carried } of all) for (const each of carried) all.add(each);
  return all;
}

/** The values that a compilation may read, by the file names that the compiler expects. */
export function filesOf({ interfaces, code }: Compilation): Map<string, string> {
  const files = new Map<string, string>();
  for (const { unit, hash } of withCarried(interfaces)) files.set(`${unit.name}.cmi`, hash);
  for (const [{ name }, hash] of code) files.set(`${name}.cmx`, hash);
  return files;
}

/** The inputs of a recipe that stand for a source and for all that the compiler reads with it. */
export function compileInputs(
  compilation: Compilation,
  workshop: CompilerAccess,
): Record<string, string> {
  const { unit, source, isInterface, interfaces, code, packages, rewriter } = compilation;
  const inputs = toolInputs(workshop, packages);
  inputs[isInterface ? "its interface" : "its source"] = source.hash;
  inputs["the set of names that it uses"] = sha256(
    `${headerOf(unit, source, isInterface)}\0${footerOf(unit, source)}`,
  );
  if (rewriter) {
    const args = rewriter.command.filter((word) => !isAbsolute(word));
    inputs["a rewriter"] = [rewriter.identity, ...args].join(" ");
  }
  for (const { label, hash } of source.reads ?? []) inputs[`the file ${label}`] = hash;
  for (const { unit: used, hash } of interfaces) {
    inputs[used === unit ? "its interface" : `the interface of ${used.id}`] = hash;
  }
  for (const [{ id }, hash] of code) inputs[`the code of ${id}`] = hash;
  const reaches = interfaces.filter(({ carried }) => carried.length > 0).map(({ reach }) => reach);
  inputs["what its imports refer to"] = reaches.length > 1
    ? sha256(reaches.join())
    : reaches[0] ?? "";
  return inputs;
}

/** The flags that name this machine's files: the packages' folders and the preprocessor. */
export function pathFlags(
  { source, packages, rewriter }: Compilation,
): { flags: string[]; reads: string[] } {
  return {
    flags: [...includeFlags(packages), ...rewriter ? ["-ppx", ppxArgument(rewriter.command)] : []],
    reads: [
      ...packages.map(({ dir }) => dir),
      ...[...rewriter?.command ?? [], ...source.reads?.map(({ label }) => label) ?? []].filter((
        word,
      ) => isAbsolute(word)),
    ],
  };
}

/** An empty file that makes the source's folder exist, as a path such as `lib/../flags.mlh` needs. */
function folderMark({ label }: Source): LabelledFile {
  return { label: join(dirname(label), ".dk"), bytes: () => new Uint8Array() };
}

/** The task for a compilation. It hands its job to `run`, if no trace has the result. */
export function compileTask(
  compilation: Compilation,
  { workshop, options }: { workshop: CompilerAccess; options: CompileOptions },
  run: (job: Job, recipe: Recipe) => ReturnType<Task["run"]>,
): Task {
  const { unit, source, isInterface } = compilation;
  const native = options.backend === "native" && !isInterface;
  const tool = compilerOf(native ? "native" : "bytecode"), extension = isInterface ? "mli" : "ml";
  const alone = options.reproducible === true && !isInterface;
  const annotates = options.annotations ??
    (unit.origin === "you" && unit.library !== LOOSE_LIBRARY && !native && !options.reproducible);
  const flags = typingFlags(source);
  if (native && source.flags) flags.push(...sortFlags(source.flags).native);
  if (annotates) flags.push("-bin-annot");
  if (!isInterface) flags.push(...options.debug === false ? [] : ["-g"], ...options.flags ?? []);

  function job(): Job {
    const paths = pathFlags(compilation);
    const hasMli = compilation.interfaces.some((each) => each.unit === unit);
    return {
      tool,
      flags: [...flags, ...PLAIN_MESSAGES, ...paths.flags],
      reads: paths.reads,
      name: unit.name,
      label: source.label,
      extension,
      text: () => sourceText(unit, source, isInterface),
      beside: source.reads?.length ? [...source.reads, folderMark(source)] : [],
      inputs: filesOf(compilation),
      outputs: [
        ...annotates ? [isInterface ? "cmti" : "cmt"] : [],
        ...hasMli ? [] : ["cmi"],
        ...isInterface ? [] : native ? ["o", "cmx"] : ["cmo"],
      ],
      alone: alone || Boolean(source.reads?.length),
    };
  }
  const inputs = compileInputs(compilation, workshop);
  inputs["a flag"] = flags.join(" ");
  // The programs of one project each have their own prelude and finale, under the same names.
  const version = unit.origin === "generated" && !source.scope && !source.isAliases
    ? ` ${source.hash.slice(0, 16)}`
    : "";
  const key = `compile ${unit.name}.${extension}${version} with ${tool}${alone ? " alone" : ""}`;
  return {
    key,
    group: groupOf(unit),
    get label(): string {
      return `compile ${displayName(unit)}`;
    },
    inputs,
    trustsLedger: options.trustsLedger,
    run: () => run(job(), { key, inputs }),
  };
}

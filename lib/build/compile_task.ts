// What it takes to compile one source: the recipe that decides the result, and the compiler's job.

import type { Source, Unit } from "../analysis/analysis.ts";
import { sha256 } from "../base/hash.ts";
import { isAbsolute } from "../base/path.ts";
import type { Task } from "../engine/engine.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import type { Rewriter } from "../toolchain/toolchain.ts";
import type { BuildOptions } from "./builder.ts";
import type { Job } from "./compile_pool.ts";
import { compilerOf, includeFlags, shellCommandOf, toolInputs, type Workshop } from "./workshop.ts";

/** A source, and the results of other tasks that its compilation may read. */
export interface Compilation {
  readonly unit: Unit;
  readonly source: Source;
  /** The hash of each interface that the compiler may open. */
  readonly interfaces: Map<Unit, string>;
  /** The hash of the `.cmx` of each unit that it uses directly, if it is native. */
  readonly code: Map<Unit, string>;
  readonly packages: Set<string>;
  readonly rewriter?: Rewriter;
}

// Without locations in a .cmi, an edit that only moves text recompiles no other file. An alias
// (49) may name a unit that is never built, and only direct dependencies are inlined (58).
const FLAGS = ["-no-alias-deps", "-no-keep-locs", "-w", "-49-58"];
const PLAIN_MESSAGES = ["-color", "never", "-error-style", "short"];

/** The name under which the traces of a unit are filed. */
export function groupOf({ id, library }: Unit): string {
  return library === LOOSE_LIBRARY ? id : library;
}

/** The task for a compilation. It hands its job to `run`, if no trace has the result. */
export function compileTask(
  { unit, source, interfaces, code, packages, rewriter }: Compilation,
  { workshop, options }: { workshop: Workshop; options: BuildOptions },
  run: (job: Job) => ReturnType<Task["run"]>,
): Task {
  const isInterface = source === unit.interface;
  const native = options.backend === "native" && !isInterface;
  const tool = compilerOf(native ? "native" : "bytecode"), extension = isInterface ? "mli" : "ml";
  const alone = options.reproducible === true && !isInterface;
  const closure = packages.size > 0
    ? workshop.toolchain.packages.closure([...packages].sort())
    : [];
  const flags = [...FLAGS];
  if (options.annotations) flags.push("-bin-annot");
  if (!isInterface) flags.push(...options.debug === false ? [] : ["-g"], ...options.flags ?? []);

  const files = new Map<string, string>();
  for (const [{ name }, hash] of interfaces) files.set(`${name}.cmi`, hash);
  for (const [{ name }, hash] of code) files.set(`${name}.cmx`, hash);
  const inputs = toolInputs(workshop, closure);
  inputs[isInterface ? "its interface" : "its source"] = source.hash;
  inputs["the set of names that it uses"] = sha256(`${source.header}\0${source.footer}`);
  inputs["a flag"] = flags.join(" ");
  if (rewriter) {
    const args = rewriter.command.filter((word) => !isAbsolute(word));
    inputs["a rewriter"] = [rewriter.identity, ...args].join(" ");
  }
  // The last input covers these too. They are here so that --explain can name them.
  for (const { unit: used } of source.uses) {
    inputs[`the interface of ${used.id}`] = interfaces.get(used)!;
    if (code.has(used)) inputs[`the code of ${used.id}`] = code.get(used)!;
  }
  if (!isInterface && unit.interface) inputs["its interface"] = interfaces.get(unit)!;
  inputs["what its imports refer to"] = sha256([...files].join());

  const job = (): Job => ({
    tool,
    flags: [
      ...flags,
      ...PLAIN_MESSAGES,
      ...includeFlags(closure),
      ...rewriter ? ["-ppx", shellCommandOf(rewriter)] : [],
    ],
    reads: [...closure.map(({ dir }) => dir), ...rewriter?.command.slice(0, 1) ?? []],
    name: unit.name,
    source,
    extension,
    inputs: files,
    outputs: [
      ...options.annotations ? [isInterface ? "cmti" : "cmt"] : [],
      ...isInterface || !unit.interface ? ["cmi"] : [],
      ...isInterface ? [] : native ? ["o", "cmx"] : ["cmo"],
    ],
    alone,
  });
  const key = `compile ${unit.name}.${extension} with ${tool}${alone ? " alone" : ""}`;
  return { key, group: groupOf(unit), label: `compile ${unit.id}`, inputs, run: () => run(job()) };
}

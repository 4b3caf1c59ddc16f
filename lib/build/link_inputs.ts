// Compiles a link plan, and turns it into the arguments of the linker.

import type { Source, Unit } from "../analysis/analysis.ts";
import { sha256 } from "../base/hash.ts";
import { shellWord } from "../base/shell_word.ts";
import type { Package } from "../toolchain/toolchain.ts";
import type { Builder } from "./builder.ts";
import type { Stubs } from "./c/stubs.ts";
import { BEFORE_PACKAGES } from "./link_order.ts";
import type { LinkPlan } from "./link_plan.ts";
import { includeFlags } from "./workshop.ts";

/** A link plan that has been compiled. */
export interface LinkInputs {
  readonly builder: Builder;
  readonly plan: LinkPlan;
  /** The hash of each object file by its name, in link order. */
  readonly files: ReadonlyMap<string, string>;
  /** Present if the plan has C code, and that was compiled. */
  readonly stubs?: Stubs;
}

/** How a link differs from the usual one for this machine. */
export interface ArgumentOptions {
  /**
   * For another system: the archives to link for each package. The packages' folders and link
   * flags, which are this machine's, are then left out.
   */
  archivesOf?(pkg: Package): readonly string[];
  /**
   * For bytecode: the shared library of the C stubs. Without it they are linked in with `-custom`.
   */
  stubLibrary?: string;
  /** Whether the C libraries of the stubs are linked statically. */
  isStatic?: boolean;
}

const OBJECT_FILES = { bytecode: ["cmo"], native: ["cmx", "o"] };

/** A unit for code that dk generates around a program, such as its prelude. */
function glueUnit(stem: string, source: Pick<Source, "hash" | "body"> & Partial<Source>): Unit {
  const name = `DkRuntime_Std__${stem}`;
  return {
    id: `DkRuntime_Std.${stem}`,
    library: "DkRuntime_Std",
    origin: "generated",
    name,
    hooks: { init: false, repl: false },
    implementation: {
      label: `${name}.ml`,
      size: 0,
      uses: [],
      packages: new Map(),
      rewriters: [],
      unknown: new Map(),
      ...source,
    },
  };
}

function unlocated(names: readonly string[]): Source["packages"] {
  return new Map(names.map((name) => [name, 0]));
}

/**
 * The unit that makes the linker take whole archives. Its hash need not cover its text, since the
 * recipe already has all that the text depends on.
 */
async function wholeUnit(
  { workshop, options: { backend } }: Builder,
  { whole, loadsCode }: LinkPlan,
): Promise<Unit> {
  const { referencesTo } = await import("./whole_packages.ts");
  const names = whole.map(({ name }) => name);
  const stdlibDir = loadsCode ? workshop.toolchain.stdlibDir : undefined;
  return glueUnit("Whole", {
    hash: sha256(`all units of ${names} ${loadsCode}`),
    body: () => new TextEncoder().encode(referencesTo(whole, { backend, stdlibDir })),
    flags: ["-alias-deps", "-rectypes"],
    packages: unlocated(names),
  });
}

/**
 * Compiles what a plan links, and nothing else of the builder's analysis.
 *
 * @param withStubs False if the caller compiles the C code itself, for another system.
 * @throws {DkError} With the compiler's messages, if a source fails to compile.
 */
export async function compilePlan(
  builder: Builder,
  plan: LinkPlan,
  { withStubs = true } = {},
): Promise<LinkInputs> {
  const { runtime, prelude, finale } = plan;
  const around = (stem: string, text: string, packages: readonly string[]): Unit =>
    glueUnit(stem, {
      hash: sha256(text),
      body: () => new TextEncoder().encode(text),
      uses: [{ unit: runtime, line: 0 }],
      packages: unlocated(packages),
    });
  const compiled = await builder.compile([
    runtime,
    around("Launch", prelude, []),
    ...plan.whole.length > 0 || plan.loadsCode ? [await wholeUnit(builder, plan)] : [],
    ...plan.units,
    ...finale ? [around("Finale", finale, plan.finalePackages)] : [],
  ]);
  const files = new Map<string, string>();
  for (const [{ name, implementation }, outputs] of compiled) {
    for (const extension of implementation ? OBJECT_FILES[builder.options.backend] : []) {
      files.set(`${name}.${extension}`, outputs[extension]!);
    }
  }
  if (!withStubs || plan.foreign.length === 0) return { builder, plan, files };
  const { compileStubs } = await import("./c/stubs.ts");
  return { builder, plan, files, stubs: await compileStubs(builder, plan) };
}

/** The linker's arguments for the C stubs. Their object files go into `dir`. */
function stubWords(
  { builder, stubs }: LinkInputs,
  dir: string,
  { stubLibrary, isStatic }: ArgumentOptions,
): string[] {
  if (!stubs) return [];
  if (stubLibrary) return ["-dllib", stubLibrary];
  for (const [name, hash] of stubs.objects) builder.workshop.engine.values.expose(hash, dir, name);
  return [
    ...builder.options.backend === "bytecode" ? ["-custom"] : [],
    ...stubs.objects.keys(),
    // The compiler quotes each -cclib itself, and hands each -ccopt to the shell as it is.
    ...(isStatic ? stubs.staticLinkFlags : stubs.linkFlags).flatMap((flag) =>
      flag.startsWith("-l") ? ["-cclib", flag] : ["-ccopt", shellWord(flag)]
    ),
  ];
}

/**
 * The arguments with which `ocamlc` or `ocamlopt` links a plan in the folder `dir`, once the object
 * files are there. The caller adds `-o`.
 */
export function linkArguments(
  inputs: LinkInputs,
  dir: string,
  how: ArgumentOptions = {},
): string[] {
  const { builder: { options }, plan: { packages, linksAll }, files } = inputs,
    { archivesOf } = how;
  const objects = [...files.keys()].filter((name) => !name.endsWith(".o"));
  const words = [
    ...options.debug === false ? [] : ["-g"],
    ...linksAll ? ["-linkall"] : [],
    ...archivesOf ? [] : [...includeFlags(packages), ...packages.flatMap((p) => p.linkFlags)],
    ...objects.slice(0, BEFORE_PACKAGES),
    ...packages.flatMap((pkg) => archivesOf?.(pkg) ?? pkg.archives[options.backend]),
    ...objects.slice(BEFORE_PACKAGES),
    ...stubWords(inputs, dir, how),
  ];
  // A file of arguments has no limit on its length.
  Deno.writeTextFileSync(`${dir}/arguments`, words.map((word) => `${word}\0`).join(""));
  return ["-args0", "arguments"];
}

/** Puts the object files into the empty folder `dir`, and gives the {@linkcode linkArguments}. */
export function stageLink(inputs: LinkInputs, dir: string, options?: ArgumentOptions): string[] {
  const { values } = inputs.builder.workshop.engine;
  for (const [name, hash] of inputs.files) values.expose(hash, dir, name);
  return linkArguments(inputs, dir, options);
}

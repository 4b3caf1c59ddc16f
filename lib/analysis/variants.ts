// A dotted file such as `clock.unix.ml`, `clock.cppo.ml` or `clock.gen.ml` is the module `Clock`.
// The words between the dots say for which targets, and what turns the file into OCaml.

/** A system that a variant can be written for. */
export type System = "linux" | "macos" | "windows" | "android";

/** The target for which variants are chosen. */
export interface Platform {
  readonly system: System;
  /** The compiler's major version, if it is known. */
  readonly ocaml?: number;
}

/** What the name of a dotted file says. */
export interface Qualifiers {
  /** `unix`, or one {@linkcode System}. */
  readonly system?: string;
  readonly ocaml?: number;
  /** Whether cppo reads it, or it is a script that prints the module. */
  readonly producer?: "cppo" | "gen";
}

/** The words that apply to each system, the least specific first. */
const WORDS: Readonly<Record<System, readonly string[]>> = {
  linux: ["unix", "linux"],
  macos: ["unix", "macos"],
  windows: ["windows"],
  android: ["unix", "linux", "android"],
};

/** Every system. */
export const SYSTEMS = Object.keys(WORDS) as readonly System[];

/** The system of an ABI such as `darwin_arm64`. A system's own name stands for itself. */
export function systemOf(abi: string): System {
  const name = abi.split("_", 1)[0]!.replace("darwin", "macos");
  return SYSTEMS.find((system) => system === name) ?? "linux";
}

/**
 * Parses the dotted words of a file name. Returns `undefined` if it has none, or an unknown one.
 */
export function qualifiersOf(name: string): Qualifiers | undefined {
  const words = name.slice(name.lastIndexOf("/") + 1).split(".").slice(1), extension = words.pop();
  if (words.length === 0) return;
  const last = words.at(-1);
  const isProduced = last === "gen" ? extension === "ml" : last === "cppo";
  const producer = isProduced ? words.pop() as "cppo" | "gen" : undefined;
  if (words.join() === "default") return { producer };
  const systems = words.filter((word) => SYSTEMS.some((system) => WORDS[system].includes(word)));
  const compilers = words.filter((word) => /^ocaml[45]$/.test(word));
  if (systems.length > 1 || compilers.length > 1) return;
  if (systems.length + compilers.length < words.length) return;
  return {
    system: systems[0],
    ocaml: compilers[0] ? Number(compilers[0][5]) : undefined,
    producer,
  };
}

/**
 * The most specific of the variants that apply to a platform. More than one result is a tie:
 * `clock.unix.ml` is more specific about the system, and `clock.ocaml5.ml` about the compiler.
 */
export function bestVariants(files: readonly string[], platform: Platform): string[] {
  const ranked = files.flatMap((file) => {
    const { system, ocaml } = qualifiersOf(file)!;
    const rank = system ? WORDS[platform.system].indexOf(system) + 1 : 0;
    const applies = (!system || rank > 0) && (!ocaml || ocaml === platform.ocaml);
    return applies ? [{ file, system: rank, ocaml: ocaml ? 1 : 0 }] : [];
  });
  return ranked.filter((a) =>
    !ranked.some((b) =>
      b.system >= a.system && b.ocaml >= a.ocaml && b.system + b.ocaml > a.system + a.ocaml
    )
  ).map(({ file }) => file);
}

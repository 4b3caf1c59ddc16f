// The compiler flags that settings may use. Sources may be untrusted, so no flag here runs a
// program, names a file, or changes which files the compiler writes.

import { nearest } from "../base/nearest.ts";

/** A list of flags, grouped by where each one takes effect. */
export interface CompilerFlags {
  /** For both `ocamlc` and `ocamlopt`. */
  readonly common: readonly string[];
  /** For `ocamlopt` alone. */
  readonly native: readonly string[];
  /** The modules that `-open` names. They are opened by the source's header. */
  readonly opens: readonly string[];
  /** Whether `-linkall` is among them. */
  readonly linkAll: boolean;
}

/** What is wrong with the word at `index` of a list. */
export interface ListProblem {
  index: number;
  message: string;
  hint?: string;
}

const WARNINGS = /^[\w+\-@.]+$/;
const NUMBER = /^\d+(\.\d+)?$/;

function switches(names: string): [string, undefined][] {
  return names.split(/\s+/).map((name) => [`-${name}`, undefined]);
}

/** Each flag, with the form of its argument if it takes one. */
const COMMON: ReadonlyMap<string, RegExp | undefined> = new Map<string, RegExp | undefined>([
  ["-w", WARNINGS],
  ["-warn-error", WARNINGS],
  ["-alert", WARNINGS],
  ["-open", /^\p{Lu}[\p{L}\w']*(\.\p{Lu}[\p{L}\w']*)*$/u],
  ...switches(`linkall rectypes no-rectypes principal no-principal strict-sequence
    no-strict-sequence strict-formats no-strict-formats short-paths labels nolabels noassert unsafe
    safe-string app-funct no-app-funct unboxed-types no-unboxed-types g`),
]);

const NATIVE: ReadonlyMap<string, RegExp | undefined> = new Map<string, RegExp | undefined>([
  ["-inline", NUMBER],
  ["-rounds", NUMBER],
  ...switches("O2 O3 Oclassic unbox-closures compact linscan no-float-const-prop"),
]);

/** The first thing that is wrong with a list of flags, if anything is. */
export function flagsProblem(words: readonly string[]): ListProblem | undefined {
  for (let index = 0; index < words.length; index++) {
    const flag = words[index]!, allowed = [...COMMON.keys(), ...NATIVE.keys()];
    if (!allowed.includes(flag)) {
      const [first, ...rest] = flag.split(/[\s=]+/), meant = nearest(flag, allowed);
      const hint = rest.length > 0 && allowed.includes(first!)
        ? `Write the flag and its argument as two strings: "${first}" and "${rest.join(" ")}"`
        : `Settings allow only flags that run no program and name no file: ${allowed.join(" ")}` +
          (meant && flag.length > 4 ? `\nDid you mean "${meant}"?` : "");
      return { index, message: `The flag "${flag}" is not allowed`, hint };
    }
    const form = COMMON.get(flag) ?? NATIVE.get(flag);
    if (!form) continue;
    const argument = words[++index];
    if (argument === undefined) return { index: index - 1, message: `"${flag}" needs an argument` };
    if (!form.test(argument)) {
      return { index, message: `"${argument}" is not a valid argument of "${flag}"` };
    }
  }
}

/** Groups a list of flags, which must have passed {@linkcode flagsProblem}. */
export function sortFlags(words: readonly string[]): CompilerFlags {
  const common: string[] = [], native: string[] = [], opens: string[] = [];
  let linkAll = false;
  for (let at = 0; at < words.length; at++) {
    const flag = words[at]!;
    const argument = COMMON.get(flag) ?? NATIVE.get(flag) ? [words[++at]!] : [];
    if (flag === "-open") opens.push(...argument);
    else if (flag === "-linkall") linkAll = true;
    else (NATIVE.has(flag) ? native : common).push(flag, ...argument);
  }
  return { common, native, opens, linkAll };
}

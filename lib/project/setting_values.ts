// The values that settings may have. `dkproject.jsonc` and `[@@@dk { … }]` share these rules.

import { isConstraint, parseRequirement } from "../base/versions.ts";
import { flagsProblem, type ListProblem } from "./compiler_flags.ts";

/** How a program may be compiled. */
export const BACKENDS = ["auto", "bytecode", "native"] as const;

/** One of {@linkcode BACKENDS}. */
export type BackendSetting = (typeof BACKENDS)[number];

/** A setting whose value is one string. */
export interface TextRule {
  /** What a value must be, for messages. */
  wanted: string;
  accepts(text: string): boolean;
}

/** The settings whose value is one string. */
export const TEXT_SETTINGS = {
  ocaml: {
    wanted: 'a version in quotes, such as "4.14", "5.3.0" or ">= 5.1"',
    accepts: (text) => isConstraint(text) && !/[^\d.,<>= ]/.test(text),
  },
  backend: {
    wanted: 'one of "auto", "bytecode" and "native"',
    accepts: (text) => BACKENDS.some((backend) => backend === text),
  },
} satisfies Record<string, TextRule>;

function each(accepts: (item: string) => boolean, what: string, hint: string) {
  return (items: readonly string[]): ListProblem | undefined => {
    const index = items.findIndex((item) => !accepts(item));
    return index < 0 ? undefined : { index, message: `"${items[index]}" is not ${what}`, hint };
  };
}

/** The settings whose value is a list of strings, each with a function that finds a bad item. */
export const LIST_SETTINGS = {
  packages: each(
    (item) => parseRequirement(item) !== undefined,
    "a findlib package",
    'Write a name such as "lwt.unix", or one with =, >= or < and a version: "yojson >= 2.2"',
  ),
  flags: flagsProblem,
  cLibraries: each(
    (item) => /^\w[\w.+-]*$/.test(item),
    "the name of a C library",
    'Write the name that pkg-config knows it by, such as "zlib" or "libcurl"',
  ),
  inputs: each(
    (item) => /^[^\0]+$/.test(item),
    "a path",
    "Write the path of a file or folder, relative to the generator",
  ),
} satisfies Record<string, (items: readonly string[]) => ListProblem | undefined>;

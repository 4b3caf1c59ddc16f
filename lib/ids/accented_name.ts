// Module names as OCaml 5.3 reads them. Beyond ASCII it allows the letters of Latin-9.

import { moduleNameOfFile } from "./module_name.ts";

const CAPITALS = "À-ÖØ-ÞŠŽŒŸẞ", SMALL_LETTERS = "ß-öø-ÿšžœ";
const FIRST_SMALL = new RegExp(`^[${SMALL_LETTERS}]`);
const MODULE_NAME = new RegExp(`^[A-Z${CAPITALS}][\\w'${CAPITALS}${SMALL_LETTERS}]*$`);

/** The module name of a file or folder. Accents are composed, as some file systems split them. */
export function moduleNameOf(path: string): string {
  return moduleNameOfFile(path.normalize())
    .replace(FIRST_SMALL, (first) => first === "ß" ? "ẞ" : first.toUpperCase());
}

/** Tells whether code can spell `name` as the name of a module. */
export function isModuleName(name: string): boolean {
  return MODULE_NAME.test(name);
}

import { UsageError } from "../../base/errors.ts";
import { makeParent, readTextIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { basename, isInside, join, relative, resolve, toSlashes } from "../../base/path.ts";
import { shellWord } from "../../base/shell_word.ts";
import { listModules } from "../../base/stamp.ts";
import { shortestAlias } from "../../ids/alias.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { loadProject } from "../../project/load_project.ts";
import { PROJECT_FORMAT } from "../../project/project_file.ts";
import type { Settings } from "../../workspace/settings.ts";
import { addDk, BUNDLE, updateDk } from "./project_dk.ts";

const PROJECT_FILE = `{
  "format": ${PROJECT_FORMAT},
  // The compiler that everyone who works on this project gets. The default is the one on PATH.
  // "ocaml": "4.14",
  "sources": {
    // The folders that hold libraries of scripts.
    "you": ["src"]
  }
}
`;

const FIRST_SCRIPT = `(* A file beside this one, such as Greeting.ml, is the module Greeting. *)

let __init _context = print_endline ("Hello from " ^ __MODULE_ID__)
`;

const RULES: Record<string, string[]> = {
  ".gitignore": ["/.z-dk/", "/.z-dk-dune-project", ".merlin", "\\#s/", "/_build/", "/target/"],
  ".gitattributes": ["/dk text eol=lf", "/dk.cmd text eol=crlf", `/${BUNDLE} -text -diff`],
};

/** A library id derived from the project's folder: `acme-shop` gives `AcmeShop_Std`. */
function libraryFor(dir: string): string {
  const words = (basename(dir).normalize("NFD").replace(/\p{M}/gu, "")
    .match(/[A-Za-z][a-z0-9]+/g) ?? []).map((word) => word[0]!.toUpperCase() + word.slice(1));
  const name = words.length > 1 ? words.join("") : `Our${words[0] ?? "Project"}`;
  return `${/^(Dk|Tr1|Std|Ml|Zz)[A-Z]/.test(name) ? "Our" : ""}${name}_Std`;
}

/** Writes a file unless something, even a broken link, has its name. Tells whether it did. */
function create(path: string, text: string, mode?: number): boolean {
  makeParent(path);
  try {
    Deno.writeTextFileSync(path, text, { createNew: true, mode });
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.AlreadyExists) return false;
    throw error;
  }
}

/** Writes a file of git rules. If it exists, it is kept, and the missing rules are logged. */
function createRules(dir: string, name: string, rules: string[]): void {
  if (create(join(dir, name), rules.map((rule) => `${rule}\n`).join(""))) {
    return log.info(`Wrote ${name}`);
  }
  const bare = (rule: string): string => rule.trim().replace(/^\/|\/$/g, "");
  const present = (readTextIfExists(join(dir, name)) ?? "").split("\n").map(bare);
  const missing = rules.filter((rule) => !present.includes(bare(rule)));
  const advice = missing.length > 0 ? "; add these lines to it:" : "";
  log.info([`Kept ${name}${advice}`, ...missing].join("\n    "));
}

/** What to type in the folder `pwd` to start the wrapper in `dir`. */
function wrapperCommand(dir: string, pwd: string): string {
  const windows = Deno.build.os === "windows";
  const wrapper = join(dir, windows ? "dk.cmd" : "dk");
  const here = windows ? ".\\" : "./";
  const route = isInside(pwd, dir) ? here + relative(pwd, wrapper) : wrapper;
  if (windows) return /^[\w.:\\-]+$/.test(route) ? route : `"${route}"`;
  return /^[\w./-]+$/.test(route) ? route : shellWord(route);
}

/** What Ml.Init takes beside the shared settings. */
export interface InitSettings {
  /** Replaces the project's dk and wrappers, and does nothing else. */
  update?: boolean;
}

/** Makes a project: its dk, project file, rules for git and a first script. Overwrites nothing. */
export async function run(settings: Settings, own?: InitSettings): Promise<number> {
  const [typed, extra] = settings.args;
  if (extra !== undefined) throw new UsageError(`Unexpected argument "${extra}" for Ml.Init`);
  const dir = typed === undefined ? settings.projectDir : resolve(settings.pwd, typed);
  if (own?.update) {
    await updateDk(dir);
    return 0;
  }
  const { youDirs } = await loadProject(dir, settings);
  const write = (name: string, text: string, mode?: number): void =>
    log.info(`${create(join(dir, name), text, mode) ? "Wrote" : "Kept"} ${name}`);

  await addDk(dir, write);
  write("dkproject.jsonc", PROJECT_FILE);
  for (const [name, rules] of Object.entries(RULES)) createRules(dir, name, rules);
  if (youDirs.some((you) => listModules(you).some((name) => isLibraryId(name.slice(0, -1))))) {
    return 0;
  }

  const library = libraryFor(dir);
  write(toSlashes(relative(dir, join(youDirs[0]!, library, "Main.ml"))), FIRST_SCRIPT);
  log.info(`Try it: ${wrapperCommand(dir, settings.pwd)} ${shortestAlias(`${library}.Main`)}`);
  return 0;
}

import { decodeText, locationIn, UNDECODABLE } from "../base/decode_text.ts";
import { DkError } from "../base/errors.ts";
import { log } from "../base/log.ts";
import type { Project, ProjectConfig } from "./project.ts";
import { LIST_SETTINGS, TEXT_SETTINGS } from "./setting_values.ts";

/** The newest `"format"` of `dkproject.jsonc`, which is also the default. */
export const PROJECT_FORMAT = 1;

const MAX_BYTES = 1 << 20;
const OUR_KEYS = ["format", "sources", "ocaml", "backend", "packages", "flags", "cLibraries"];
const PASSED_KEYS = ["libraries", "remoteCache", "policy"];
/** These belong to commands of the original dk that have nothing to do with running scripts. */
const FOREIGN_KEYS = ["dependencies", "exports", "fetchSubdirectory"];
const STRING = /"(?:[^"\\]|\\.)*"(\s*:)?/g;

type Keys = readonly (string | number)[];
type Section = Record<string, unknown>;

/**
 * An error in the value at `keys`. Its line is looked up later, since that needs the full parser.
 */
class Fault extends Error {
  constructor(readonly keys: Keys, message: string, readonly hint?: string) {
    super(message);
  }
}

function countKeys(json: string): number {
  return [...json.matchAll(STRING)].filter(([, colon]) => colon).length;
}

/**
 * A fast path for valid JSON with only line comments, which saves the 15 ms of loading the JSONC
 * parser. Returns `undefined` for any other text.
 */
function parsePlain(commented: string): unknown {
  if (commented.includes(UNDECODABLE)) return;
  const text = commented.replace(/("(?:[^"\\]|\\.)*")|\/\/[^\r\n]*/g, "$1");
  try {
    const value = JSON.parse(text);
    return countKeys(text) === countKeys(JSON.stringify(value)) ? value : undefined;
  } catch {
    // The text has block comments, trailing commas or an error. The full parser will tell which.
  }
}

function mismatch(keys: Keys, wanted: string, value: unknown): Fault {
  const name = keys.length > 0 ? `"${keys.join(".").replace(/\.(\d+)/, "[$1]")}"` : "The content";
  return new Fault(keys, `${name} must be ${wanted}, not ${JSON.stringify(value).slice(0, 60)}`);
}

function sectionAt(keys: Keys, value: unknown = {}): Section {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Section;
  throw mismatch(keys, "an object in braces", value);
}

function stringsAt(keys: Keys, value: unknown = []): string[] {
  if (!Array.isArray(value)) throw mismatch(keys, "a list in brackets", value);
  const bad = value.findIndex((item) => typeof item !== "string" || !/^[^\0]+$/.test(item));
  if (bad >= 0) throw mismatch([...keys, bad], "a name in quotes", value[bad]);
  return value;
}

function textAt(key: keyof typeof TEXT_SETTINGS, root: Section): string | undefined {
  const value = root[key], { wanted, accepts } = TEXT_SETTINGS[key];
  if (value === undefined || (typeof value === "string" && accepts(value))) return value;
  throw mismatch([key], wanted, value);
}

function listAt(key: keyof typeof LIST_SETTINGS, root: Section): string[] {
  const items = stringsAt([key], root[key]), problem = LIST_SETTINGS[key](items);
  if (problem) throw new Fault([key, problem.index], problem.message, problem.hint);
  return items;
}

function configOf(root: Section): ProjectConfig {
  const { format = PROJECT_FORMAT, libraries, remoteCache, policy } = root;
  if (typeof format === "number" && format > PROJECT_FORMAT) {
    const message = `The file has format ${format}, but this dk reads format ${PROJECT_FORMAT}`;
    throw new Fault(["format"], message, "Use a newer dk");
  }
  if (format !== PROJECT_FORMAT) throw mismatch(["format"], `${PROJECT_FORMAT}`, format);
  return {
    you: stringsAt(["sources", "you"], sectionAt(["sources"], root.sources).you),
    ocaml: textAt("ocaml", root),
    backend: textAt("backend", root) as ProjectConfig["backend"],
    // Not validated further, so that a bad package name fails only the scripts that need it.
    packages: stringsAt(["packages"], root.packages),
    ...root.flags !== undefined && { flags: listAt("flags", root) },
    ...root.cLibraries !== undefined && { cLibraries: listAt("cLibraries", root) },
    libraries,
    remoteCache,
    policy,
  };
}

/**
 * A misspelt key would lose a setting, so it is an error. Any other unknown key may belong to
 * another tool, and gets a warning.
 */
async function checkKeys(root: Section, locate: Project["locate"]): Promise<void> {
  const sections: [Keys, Section, string[]][] = [
    [[], root, [...OUR_KEYS, ...PASSED_KEYS, ...FOREIGN_KEYS]],
    [["sources"], sectionAt(["sources"], root.sources), ["you"]],
  ];
  for (const [parent, section, known] of sections) {
    for (const key of Object.keys(section)) {
      if (known.includes(key) || key.startsWith("$")) continue;
      const { nearest } = await import("../base/nearest.ts");
      const keys = [...parent, key];
      const guess = nearest(key, known);
      if (guess) throw new Fault(keys, `Unknown key "${key}"`, `Did you mean "${guess}"?`);
      if (key === "you") throw new Fault(keys, 'The key "you" belongs inside "sources"');
      log.warn(`${await locate(keys)}: Unknown key "${key}" has no effect`);
    }
  }
}

/**
 * Reads and checks a `dkproject.jsonc`.
 *
 * @throws {DkError} With the line and column of the first fault.
 */
export async function readProjectFile(path: string): Promise<Pick<Project, "config" | "locate">> {
  const { isFile, size } = Deno.statSync(path);
  if (!isFile || size > MAX_BYTES) {
    const message = isFile ? "The file is over the limit of 1 MiB" : "This is not a file";
    throw new DkError(message, { location: path });
  }
  const text = decodeText(Deno.readFileSync(path), path);
  const jsonc = (): Promise<typeof import("./jsonc.ts")> => import("./jsonc.ts");
  const locate = async (keys: Keys): Promise<string> =>
    locationIn(path, text, (await jsonc()).offsetOf(text, keys));
  try {
    const root = sectionAt([], parsePlain(text) ?? (await jsonc()).parseJsonc(text, path));
    const config = configOf(root);
    await checkKeys(root, locate);
    return { config, locate };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw new DkError(error.message, { location: await locate(error.keys), hint: error.hint });
  }
}

// A project carries its dk as one JavaScript file, which needs nothing but Deno.

import { isWhollyGranted } from "../../base/env.ts";
import { DkError } from "../../base/errors.ts";
import { FORM } from "../../base/own_code.ts";
import { dirname, join } from "../../base/path.ts";
import { capture } from "../../base/process.ts";
import { VERSION } from "../../base/version.ts";
import { ownLauncher } from "../../launch/warm_run.ts";

const HEADER = `// dk ${VERSION}, bundled. Do not edit: "dk Ml.Init --update" replaces this file.
// Licensed under Apache-2.0. The libraries in it, which dk's deno.json names, are under MIT.
// deno-fmt-ignore-file
// deno-lint-ignore-file
`;

/** An import of a default, or of members, from a Node module. */
const NODE_IMPORT = /^import (?:([\w$]+)|\{([^}]*)\}) from ("node:[\w/]+");$/gm;
/** Matches the local cache paths with which the bundler labels each npm module. */
const CACHE_PATH = /(?<=^\/\/ |^ {2}")[^"\n]*\/npm\/[^/"\n]+\//gm;
/** Deno has these as globals already, and loads them on first use. */
const GLOBALS = ["process", "Buffer"];

/**
 * The bundler moves every import of a Node module to the start, where each run would pay 10 ms or
 * more for it. This makes each imported name a global that loads its module when it is first used.
 */
function deferNodeImports(code: string): string {
  const lines = [
    "const defineLazily = (name, load, value) =>",
    "  Object.defineProperty(globalThis, name, { get: () => value ??= load() });",
  ];
  const rest = code.replace(NODE_IMPORT, (_, whole: string, members: string, module: string) => {
    for (const item of whole ? [whole] : members.split(",")) {
      const [member, name = member] = item.trim().split(" as ");
      const loaded = `process.getBuiltinModule(${module})${whole ? "" : `.${member}`}`;
      // Libraries call `createRequire` at start-up, though few runs use them, so it is made lazy
      // too.
      const value = member === "createRequire" ? `(url) => (id) => ${loaded}(url)(id)` : loaded;
      if (!GLOBALS.includes(name!)) lines.push(`defineLazily("${name}", () => ${value});`);
    }
    return "";
  });
  return [...lines, rest].join("\n");
}

/**
 * The source of this dk as one bundle. When dk runs from sources, `deno bundle` makes it, and
 * downloads esbuild the first time. A bundled or compiled dk reads its own file.
 *
 * @throws {DkError} If it cannot be made.
 */
export async function ownBundle(): Promise<string> {
  if (FORM !== "sources") return Deno.readTextFileSync(import.meta.filename!);
  if (!isWhollyGranted("net") || !isWhollyGranted("run")) {
    throw new DkError("Bundling dk needs all of the permissions net and run");
  }
  const root = dirname(ownLauncher());
  const { success, stdout, stderr } = await capture({
    program: Deno.execPath(),
    // Not --minify: it inlines a `using` variable that is read once, which is then never disposed.
    args: ["bundle", "--quiet", "--config", join(root, "deno.json"), "cli.ts"],
    cwd: root,
    env: { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" },
  });
  if (!success) {
    throw new DkError("Deno cannot bundle dk", {
      output: stderr.replace(/\s*Stack backtrace:[^]*|\s+$/, ""),
      hint: "The first time, it downloads esbuild from npm's registry",
    });
  }
  return HEADER + deferNodeImports(stdout.replace(/^#!.*\n/, "").replace(CACHE_PATH, "npm:"));
}

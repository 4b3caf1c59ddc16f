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

/** An import of a default, or of one member, from a Node module. */
const NODE_IMPORT = /\bimport(?: ([\w$]+) |\{(\w+) as ([\w$]+)\} ?)from ?("node:[\w/]+");/g;

/**
 * The bundler moves every import of a Node module to the start, where each run would pay 10 ms or
 * more for it. This makes each imported name a global that loads its module when it is first used.
 */
function deferNodeImports(code: string): string {
  let globals = "";
  const rest = code.replace(NODE_IMPORT, (_, whole, member, name = whole, module) => {
    const loaded = `process.getBuiltinModule(${module})${member ? `.${member}` : ""}`;
    // This one is called at the start, for the sake of libraries that few runs use.
    const value = member === "createRequire" ? `(url)=>(id)=>${loaded}(url)(id)` : loaded;
    globals += `defineLazily("${name}",()=>${value});\n`;
    return "";
  });
  const define = "const defineLazily=(name,load,value)=>" +
    "Object.defineProperty(globalThis,name,{get:()=>value??=load()});\n";
  return define + globals + rest;
}

/**
 * The text of this dk as a bundle. From sources, Deno's bundler makes it, for which Deno downloads
 * esbuild once. A compiled dk is itself made from a bundle.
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
    args: ["bundle", "--quiet", "--minify", "--config", join(root, "deno.json"), "cli.ts"],
    cwd: root,
    env: { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" },
  });
  if (!success) {
    throw new DkError("Deno cannot bundle dk", {
      output: stderr.replace(/\s*Stack backtrace:[^]*|\s+$/, ""),
      hint: "The first time, it downloads esbuild from npm's registry",
    });
  }
  return HEADER + deferNodeImports(stdout.replace(/^#!.*\n/, ""));
}

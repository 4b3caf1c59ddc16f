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

/** The bundler loads this module at the start, for the sake of libraries that few runs use. */
const CREATE_REQUIRE = /import\s*\{\s*createRequire as ([\w$]+)\s*\}\s*from\s*"node:module";/g;

function lazyCreateRequire(_: string, name: string): string {
  const require = 'process.getBuiltinModule("node:module").createRequire(url)';
  return `function ${name}(url){return(name)=>${require}(name)}`;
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
  return HEADER + stdout.replace(/^#!.*\n/, "").replace(CREATE_REQUIRE, lazyCreateRequire);
}

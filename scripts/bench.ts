// Times dk beside Dune and plain OCaml, in turns, and prints the tables of docs/performance.md.
//
// usage: deno task bench [--ocaml 5.3] [--modules 500,5000] [projects] [memory] [scripts] [install]
//
// It needs Linux. The compiler and Dune 3 are those that dk installs, in its usual data home.

import { parseArgs } from "@std/cli/parse-args";
import { fromFileUrl } from "@std/path";
import { defaultDataHome } from "../lib/base/data_home.ts";
import { removeIfExists } from "../lib/base/files.ts";
import { log, print } from "../lib/base/log.ts";
import { dirname, resolve } from "../lib/base/path.ts";
import { Witness } from "../lib/base/witness.ts";
import { ensureProgram } from "../lib/toolchain/ensure_program.ts";
import { openToolchain } from "../lib/toolchain/open_toolchain.ts";
import { raceProject, weighProject } from "./bench_projects.ts";
import { raceScripts, timeFirstRun } from "./bench_scripts.ts";
import { heading, type Track } from "./race.ts";

const PARTS = ["projects", "memory", "scripts", "install"];

const options = parseArgs(Deno.args, {
  string: ["modules", "ocaml"],
  default: { modules: "500,5000", ocaml: "5.3" },
});
const sizes = String(options.modules).split(",").map(Number);
const parts = options._.length > 0 ? options._.map(String) : PARTS;
if (!sizes.every((n) => Number.isInteger(n) && n > 0) || !parts.every((p) => PARTS.includes(p))) {
  log.line(`usage: deno task bench [--ocaml VERSION] [--modules N,N] [${PARTS.join("] [")}]`);
  Deno.exit(2);
}

const request = {
  dataHome: resolve(defaultDataHome()!),
  witness: new Witness(),
  version: String(options.ocaml),
  offline: false,
  allowInsecureHttp: false,
};
const dune = await ensureProgram(await openToolchain(request, { forTool: true }), "dune", request);
const root = Deno.makeTempDirSync({ prefix: "dk-bench-" });

function track(
  name: string,
  env: Record<string, string> = { ...dune.toolchain.env, ...dune.env },
): Track {
  const PATH = `${env.PATH ?? Deno.env.get("PATH")}:${dirname(Deno.execPath())}`;
  Deno.mkdirSync(`${root}/${name}`);
  return { dir: `${root}/${name}`, env: { ...env, PATH }, dune: dune.path };
}

try {
  Deno.symlinkSync(fromFileUrl(new URL("../dk", import.meta.url)), `${root}/dk`);
  print(`OCaml ${dune.toolchain.version}, Dune ${dune.version}, Deno ${Deno.version.deno}\n`);
  if (parts.includes("projects")) {
    heading("Run", "dk", "`dune exec`");
    for (const size of sizes) await raceProject(track(`project${size}`), size);
  }
  if (parts.includes("memory")) {
    heading("Peak memory", "dk", "Its largest child");
    for (const size of sizes) await weighProject(track(`memory${size}`), size);
  }
  if (parts.includes("scripts")) {
    heading("Run", "Peer", "dk", "The peer");
    await raceScripts(track("scripts"));
  }
  if (parts.includes("install")) await timeFirstRun(track("install", {}));
} finally {
  removeIfExists(root);
}

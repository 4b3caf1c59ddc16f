// Times a cold run of a synthetic project on a new machine, with and without a full shared cache.
// The cache is nginx on loopback, so the figure holds no network delay.
//
// usage: deno run -A scripts/bench_remote_cache.ts [--modules 500] [--runs 3]

import { parseArgs } from "@std/cli/parse-args";
import { print } from "../lib/base/log.ts";
import { writeSyntheticProject } from "./synthetic_project.ts";
import { dkCommand, timed } from "./timing.ts";

function startNginx(folder: string): { url: string; process: Deno.ChildProcess } {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  listener.close();
  const address = `127.0.0.1:${listener.addr.port}`;
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  Deno.writeTextFileSync(
    `${folder}/nginx.conf`,
    `daemon off; master_process off; pid pid; ${Deno.uid() === 0 ? "user root;" : ""} events {}
    http {
      access_log off; ${temporary.map((name) => `${name}_temp_path ${name};`).join(" ")}
      server {
        listen ${address}; root cache;
        dav_methods PUT; create_full_put_path on; client_max_body_size 1g;
      }
    }`,
  );
  const args = ["-p", folder, "-e", "error.log", "-c", "nginx.conf"];
  return { url: `http://${address}`, process: new Deno.Command("nginx", { args }).spawn() };
}

function dk(machine: string, args: string[]): ReturnType<typeof timed> {
  return timed(dkCommand(args, { cwd: `${machine}/dk`, dataHome: `${machine}/home` }));
}

/** Runs the project from a new checkout and an empty data home. */
async function coldRun(
  machine: string,
  { modules, flags }: { modules: number; flags: string[] },
): Promise<{ seconds: number; tasks: number }> {
  const expected = writeSyntheticProject(machine, modules);
  const { seconds, stdout, stderr } = await dk(machine, [
    "--explain",
    ...flags,
    "BenchApp_Std.Main",
  ]);
  if (stdout !== expected || /^warning/m.test(stderr)) throw new Error(stdout + stderr);
  return { seconds, tasks: stderr.match(/^(compile|link) /gm)?.length ?? 0 };
}

const options = parseArgs(Deno.args, { default: { modules: 500, runs: 3 } });
const [modules, runs] = [Number(options.modules), Number(options.runs)];
const root = Deno.makeTempDirSync({ prefix: "dk-bench-" });
const server = startNginx(root);
try {
  const cache = `--remote-cache=${server.url}`;
  const writer = `${root}/writer`;
  const filling = await coldRun(writer, { modules, flags: [cache, "--remote-cache-write"] });
  const key = (await dk(writer, ["Key"])).stdout.trim();
  const rows: [string, typeof filling][] = [["Local build, filling the cache (one run)", filling]];
  const cases = { "Local build": [], "From a full cache": [cache, `--trusted-key=${key}`] };
  for (const [name, flags] of Object.entries(cases)) {
    const results = [];
    for (let run = 0; run < runs; run++) {
      results.push(await coldRun(`${root}/${rows.length}-${run}`, { modules, flags }));
    }
    rows.push([name, results.sort((a, b) => a.seconds - b.seconds)[Math.floor(runs / 2)]!]);
  }
  print(`| Cold run of ${modules} modules | Median of ${runs} | Tasks run |\n|---|---|---|\n`);
  for (const [name, { seconds, tasks }] of rows) {
    print(`| ${name} | ${seconds.toFixed(2)} s | ${tasks} |\n`);
  }
} finally {
  server.process.kill();
  await server.process.status;
  Deno.removeSync(root, { recursive: true });
}

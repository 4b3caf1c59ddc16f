// Checks that imports go one way and form no cycle, and that the warm run loads only what it must.

import { fromFileUrl } from "@std/path";
import { listIfExists } from "../lib/base/files.ts";
import { log } from "../lib/base/log.ts";
import { dirname, join, relative, toSlashes } from "../lib/base/path.ts";

const ROOT = fromFileUrl(new URL("..", import.meta.url));
const LOWER = [
  ...["analysis", "toolchain", "project", "engine", "ocaml_formats"],
  ...["net", "policy", "ids", "bundled"],
];
const STAGES = ["generators", "shipping", "dune", "build", "launch", ...LOWER];

/** The folders of `lib/` that each part may import, beside itself and `base`. */
const MAY_IMPORT: Record<string, string[]> = {
  "cli.ts": ["command_line", "launch"],
  "mod.ts": ["tools", "workspace", ...STAGES],
  command_line: ["tools", "workspace", ...STAGES],
  tools: ["workspace", ...STAGES],
  workspace: STAGES,
  generators: ["build", "launch", ...LOWER],
  shipping: ["build", "launch", ...LOWER],
  dune: ["build", "launch", ...LOWER],
  build: ["launch", ...LOWER],
  launch: ["policy", "ids"],
  analysis: ["toolchain", "project", "ocaml_formats", "ids", "bundled"],
  toolchain: ["ocaml_formats", "net", "policy"],
  project: ["ids", "net", "policy"],
  engine: ["net", "policy"],
  ocaml_formats: [],
  net: ["policy"],
  policy: [],
  ids: [],
  base: [],
  bundled: [],
};
const MOST_WARM_FILES = 12;
const ANY_IMPORT = /(?:^import|\bfrom|\bimport\()\s*"([^"]+)"/gm;
const LOADED_IMPORT = /^(?:import|export) (?!type )[^;]*?from "([^"]+)"/gm;

function sourcesIn(dir: string): string[] {
  return listIfExists(join(ROOT, dir)).flatMap(({ name, isDirectory }) =>
    isDirectory ? sourcesIn(`${dir}/${name}`) : name.endsWith(".ts") ? `${dir}/${name}` : []
  );
}

function importsOf(file: string, pattern: RegExp): string[] {
  return [...Deno.readTextFileSync(join(ROOT, file)).matchAll(pattern)].map(([, specifier]) =>
    specifier!.startsWith(".")
      ? `./${toSlashes(relative(ROOT, join(ROOT, dirname(file), specifier!)))}`
      : specifier!
  );
}

function partOf(file: string): string {
  return /^\.\/lib\/([^/]+)/.exec(file)?.[1] ?? file.slice(2);
}

const problems: string[] = [];
for (const file of ["./cli.ts", "./mod.ts", ...sourcesIn("./lib")]) {
  const allowed = [partOf(file), "base", ...MAY_IMPORT[partOf(file)] ?? []];
  for (const target of importsOf(file, ANY_IMPORT)) {
    if (/^\.\/.*\.ts$/.test(target) && !allowed.includes(partOf(target))) {
      problems.push(`${file} may not import ${target}`);
    }
  }
}

const finished = new Set<string>();
function findCycles(file: string, way: readonly string[]): void {
  if (way.includes(file)) {
    problems.push(`An import cycle: ${[...way.slice(way.indexOf(file)), file].join(" -> ")}`);
  } else if (/^\.\/.*\.ts$/.test(file) && !finished.has(file)) {
    for (const target of new Set(importsOf(file, ANY_IMPORT))) findCycles(target, [...way, file]);
    finished.add(file);
  }
}
for (const file of sourcesIn("./lib")) findCycles(file, []);

const warm = new Set(["./cli.ts"]);
for (const file of warm) {
  if (!file.startsWith("./")) problems.push(`The warm run may not load ${file}`);
  else for (const target of importsOf(file, LOADED_IMPORT)) warm.add(target);
}
if (warm.size > MOST_WARM_FILES) {
  problems.push(`The warm run loads too much: ${[...warm].join(" ")}`);
}

for (const problem of problems) log.line(problem);
Deno.exit(problems.length > 0 ? 1 : 0);

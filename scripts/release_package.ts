// Writes two archives of the files that `deno publish` would send. `dist/dk-<version>.tar.gz` is for
// installing, with the locked dependencies that the tests ran on. `dist/dk-<version>-jsr.tar.gz` is
// for publishing, and takes Deno's standard library from JSR.
// `deno pack` cannot do this job: it leaves the specifiers that `deno.json` maps unresolvable.

import { fromFileUrl } from "@std/path";
import { DkError, UsageError } from "../lib/base/errors.ts";
import { makeParent } from "../lib/base/files.ts";
import { basename, dirname, join, relative } from "../lib/base/path.ts";
import { capture, type Command, type Finished } from "../lib/base/process.ts";
import { report } from "../lib/base/report.ts";
import { VERSION } from "../lib/base/version.ts";
import { addToRelease, readArguments } from "./release_folder.ts";

const USAGE = "deno task package [--out DIR]";
const ROOT = fromFileUrl(new URL("..", import.meta.url));
const NAME = `dk-${VERSION}`;
const STD_TYPES = "./lib/base/std.d.ts";

async function succeed(command: Command): Promise<Finished> {
  const result = await capture(command);
  if (result.success) return result;
  throw new DkError(`${basename(command.program)} ${command.args.join(" ")} failed`, {
    output: result.stderr.trimEnd(),
  });
}

/** The paths of the package's files. Throws if JSR would refuse it, as for a "slow type". */
async function publishedFiles(): Promise<string[]> {
  const { stderr } = await succeed({
    program: Deno.execPath(),
    args: ["publish", "--dry-run", "--allow-dirty"],
    cwd: ROOT,
    env: { NO_COLOR: "1" },
  });
  const urls = [...stderr.matchAll(/^\s+(file:\S+) \(/gm)].map((match) => match[1]!);
  if (urls.length === 0) throw new DkError("deno publish listed no files", { output: stderr });
  return urls.map((url) => fromFileUrl(url));
}

interface Config {
  imports: Record<string, string>;
  compilerOptions: { types: string[] };
}

function changeConfig(folder: string, change: (config: Config) => object): void {
  const path = join(folder, "deno.json");
  const config = change(JSON.parse(Deno.readTextFileSync(path)));
  Deno.writeTextFileSync(path, `${JSON.stringify(config, null, 2)}\n`);
}

/** Removes the tasks and the test-only imports, since Deno installs all that `deno.json` names. */
function dropDevelopment(folder: string, files: string[]): void {
  const code = files.filter((path) => path.endsWith(".ts"))
    .map((path) => Deno.readTextFileSync(path).replace(/^ *\* .*/gm, "")).join("\n");
  const specifiers = [...code.matchAll(/(?:\bfrom |\bimport\()"([^"]+)"/g)].map(([, name]) =>
    name!
  );
  const isUsed = (name: string): boolean =>
    specifiers.some((specifier) => `${specifier}/`.startsWith(`${name}/`));
  changeConfig(folder, (config) => ({
    ...config,
    tasks: undefined,
    imports: Object.fromEntries(Object.entries(config.imports).filter(([name]) => isUsed(name))),
  }));
}

async function relock(folder: string): Promise<void> {
  await succeed({ program: Deno.execPath(), args: ["install", "--lockfile-only"], cwd: folder });
}

/**
 * Maps `@std/` to JSR. Drops dk's types for it, and the lock file, which JSR's users do not use.
 */
function moveToJsr(folder: string): void {
  changeConfig(folder, (config) => {
    for (const name of Object.keys(config.imports).filter((name) => name.startsWith("@std/"))) {
      config.imports[name] = name.replace(/^@std\/[^/]+/, "jsr:$&@^1");
    }
    const { compilerOptions: options } = config;
    options.types = options.types.filter((path) => path !== STD_TYPES);
    return config;
  });
  for (const name of [STD_TYPES, "deno.lock"]) Deno.removeSync(join(folder, name));
}

async function writeArchive(
  archive: string,
  { files, finish }: { files: string[]; finish(folder: string): unknown },
): Promise<void> {
  const work = dirname(archive);
  for (const path of files) {
    const copy = join(work, NAME, relative(ROOT, path));
    makeParent(copy);
    Deno.copyFileSync(path, copy);
  }
  dropDevelopment(join(work, NAME), files);
  await finish(join(work, NAME));
  await succeed({
    program: "tar",
    args: ["-czf", basename(archive), NAME],
    cwd: work,
    // The tar of macOS would add a "._" file beside each one.
    env: { COPYFILE_DISABLE: "1" },
  });
}

async function main(args: string[]): Promise<void> {
  const { folder, words } = readArguments(args, USAGE);
  if (words.length > 0) throw new UsageError(`Unexpected argument "${words[0]}"`, { hint: USAGE });
  const files = await publishedFiles();
  for (
    const [name, finish] of [[`${NAME}.tar.gz`, relock], [`${NAME}-jsr.tar.gz`, moveToJsr]] as const
  ) {
    await addToRelease({ folder, name }, (draft) => writeArchive(draft, { files, finish }));
  }
}

if (import.meta.main) Deno.exitCode = await main(Deno.args).then(() => 0, report);

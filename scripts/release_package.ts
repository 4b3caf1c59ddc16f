// Writes `dist/dk-<version>.tar.gz`, which holds the files that `deno publish` would send.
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

async function succeed(command: Command): Promise<Finished> {
  const result = await capture(command);
  if (result.success) return result;
  throw new DkError(`${basename(command.program)} ${command.args.join(" ")} failed`, {
    output: result.stderr.trimEnd(),
  });
}

/** The paths of the package's files. Throws if it could not be published, as with a slow type. */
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

/** Deno installs every package of the lock file, so those of the tests are taken out of it. */
async function dropDevelopment(folder: string, sources: string[]): Promise<void> {
  const code = sources.map((path) => Deno.readTextFileSync(path)).join("\n");
  const path = join(folder, "deno.json");
  const { tasks: _, imports, ...config } = JSON.parse(Deno.readTextFileSync(path));
  const used = Object.entries(imports).filter(([name]) =>
    code.includes(`from "${name}"`) || code.includes(`import("${name}")`)
  );
  const text = JSON.stringify({ ...config, imports: Object.fromEntries(used) }, null, 2);
  Deno.writeTextFileSync(path, `${text}\n`);
  await succeed({ program: Deno.execPath(), args: ["install", "--lockfile-only"], cwd: folder });
}

async function writeArchive(archive: string): Promise<void> {
  const work = dirname(archive), files = await publishedFiles();
  for (const path of files) {
    const copy = join(work, NAME, relative(ROOT, path));
    makeParent(copy);
    Deno.copyFileSync(path, copy);
  }
  await dropDevelopment(join(work, NAME), files.filter((path) => path.endsWith(".ts")));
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
  await addToRelease({ folder, name: `${NAME}.tar.gz` }, writeArchive);
}

if (import.meta.main) Deno.exitCode = await main(Deno.args).then(() => 0, report);

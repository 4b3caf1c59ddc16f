// Builds `checker.c`, which does warm runs without starting Deno. The wrapper asks for a checker by
// naming its path in `DKCODER_CHECKER`. A checker only saves time, so where none can be built dk
// says nothing, and warm runs go through Deno. A `.tried` file beside that path then names the C
// compiler that failed, and dk tries again when the compiler changes, or a day later.

import { writeIfPossible } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { getEnv } from "../../base/env.ts";
import { messageOf } from "../../base/errors.ts";
import { makeParent, readTextIfExists, removeIfExists, statIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { isAbsolute, resolve } from "../../base/path.ts";
import { capture } from "../../base/process.ts";
import { makeScratch } from "../../base/scratch.ts";
import { stampOf } from "../../base/stamp.ts";

/** The file's name. Its number is the version of `checker.c`. */
export const CHECKER = "checker-2";
const WORKS = 42;
const RETRY_MS = 24 * 60 * 60 * 1000;

function findCCompiler(): string | undefined {
  const folders = (getEnv("PATH") ?? "").split(":").filter(isAbsolute);
  return ["cc", "gcc", "clang"].flatMap((name) => folders.map((folder) => `${folder}/${name}`))
    .find((path) => statIfExists(path)?.isFile);
}

async function compile(cc: string, dataHome: string, path: string): Promise<void> {
  const { default: source } = await import("./checker.c", { with: { type: "text" } });
  using scratch = makeScratch(dataHome);
  const cwd = scratch.path;
  Deno.writeTextFileSync(`${cwd}/checker.c`, source);
  // The checker spends its time in system calls, so optimising it would only slow the first run.
  const args = ["-pipe", "-w", "checker.c", "-o", "checker"];
  const { success, stderr } = await capture({ program: cc, args, cwd, env: { TMPDIR: cwd } });
  if (!success) throw new Error(stderr);
  const { code } = await capture({ program: `${cwd}/checker`, args: [] });
  if (code !== WORKS) throw new Error(`it ended with ${code}`);
  makeParent(path);
  Deno.renameSync(`${cwd}/checker`, path);
}

/** Builds the checker if the wrapper has asked for one in this data home. Never rejects. */
export async function buildChecker(dataHome: string): Promise<void> {
  const path = `${areaOf(dataHome, "launch")}/${CHECKER}`, note = `${path}.tried`;
  if (resolve(getEnv("DKCODER_CHECKER") ?? "/") !== resolve(path)) return;
  try {
    const cc = Deno.build.os === "linux" ? findCCompiler() : undefined;
    const attempt = cc ? `${cc} ${stampOf(cc).text}` : "no C compiler";
    const isRecent = Date.now() - Number(statIfExists(note)?.mtime) < RETRY_MS;
    if (isRecent && readTextIfExists(note) === attempt) return;
    if (!cc) return writeIfPossible(note, attempt);
    await compile(cc, dataHome, path).then(() => removeIfExists(note), (error) => {
      writeIfPossible(note, attempt);
      throw error;
    });
  } catch (error) {
    log.debug(`cannot build the checker for warm runs: ${messageOf(error)}`);
  }
}

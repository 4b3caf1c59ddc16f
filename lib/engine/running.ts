// dk has exited by the time a script runs, and holds no lock for it. So gc inspects the machine's
// processes: a script has the variables that dk gave it, or at least a path into the data home.

import { areaOf, LAYOUT } from "../base/data_home.ts";
import { listIfExists } from "../base/files.ts";
import { captureSync } from "../base/process.ts";

/** What the scripts that run from a data home may need. */
export interface Running {
  /** How many processes belong to them; `undefined` if dk cannot see the processes. */
  processes?: number;
  /** The files and folders of the data home that they refer to, as `<area>/<name>`. */
  mentioned: Set<string>;
}

const PROGRAM_AREAS = ["values", "dune"] as const;
const MENTION = new RegExp(`${LAYOUT}[\\\\/]+(\\w+)[\\\\/]+([\\w.+~-]+)`, "g");

/** Gives "" if `read` fails, since a process or its files may be gone or be another user's. */
function orEmpty(read: () => string): string {
  try {
    return read();
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return "";
  }
}

/** For each other process, a text with its command line and environment. */
function describeProcesses(): string[] | undefined {
  try {
    if (Deno.build.os === "windows") return;
    if (Deno.build.os !== "linux") {
      const { success, stdout } = captureSync({ program: "ps", args: ["axeww"] });
      return success ? stdout.split("\n") : undefined;
    }
    const ids = listIfExists("/proc").map(({ name }) => name).filter((name) => /^\d+$/.test(name));
    if (ids.length === 0) return;
    return ids.filter((id) => id !== `${Deno.pid}`).map((id) =>
      ["cmdline", "environ", "maps"]
        .map((file) => orEmpty(() => Deno.readTextFileSync(`/proc/${id}/${file}`))).join("\0")
    );
  } catch {
    // dk lacks the permission, or there is no ps.
  }
}

/**
 * The targets of the links under `dir`. A REPL reads values through links in its scratch folder.
 */
function linksUnder(dir: string): string {
  return orEmpty(() =>
    listIfExists(dir).map(({ name, isDirectory, isSymlink }) => {
      if (isSymlink) return orEmpty(() => Deno.realPathSync(`${dir}/${name}`));
      return isDirectory ? linksUnder(`${dir}/${name}`) : "";
    }).join("\n")
  );
}

/** Finds the scripts that run from a data home. */
export function findRunning(dataHome: string): Running {
  const homes = [dataHome, Deno.realPathSync(dataHome)];
  function isScript(text: string): boolean {
    const marked = text.includes("DKCODER_CALLER_PWD=") &&
      /DKCODER_DATA_HOME=(.*?)(?:\0| \w+=|$)/s.exec(text)?.[1];
    if (marked && homes.includes(orEmpty(() => Deno.realPathSync(marked)))) return true;
    return homes.some((home) =>
      PROGRAM_AREAS.some((area) => text.includes(`${areaOf(home, area)}/`))
    );
  }
  const scripts = describeProcesses()?.filter(isScript);
  const texts = [...scripts ?? [], linksUnder(areaOf(dataHome, "tmp"))];
  return { processes: scripts?.length, mentioned: new Set(texts.flatMap(mentionsIn)) };
}

/** The `<area>/<name>` of each path into a data home that a text holds. */
export function mentionsIn(text: string): string[] {
  return [...text.matchAll(MENTION)].map(([, area, name]) => `${area}/${name}`);
}

// The warm run imports this file, so it joins paths by hand.

import { getEnv } from "./env.ts";
import { statIfExists } from "./files.ts";

/** The one folder of the data home that dk writes to. Its number is the layout's version. */
export const LAYOUT = "dk-1";

/** The folders of the data home's layout, and what each holds. */
export const AREAS = {
  values: "build results, by the hash of their content",
  traces: "which inputs gave which results",
  memos: "file hashes, parsed sources and facts about compilers",
  launch: "records for warm runs, and the processor time of programs",
  adhoc: "modules given on the command line",
  assets: "assets unpacked by running scripts",
  libraries: "fetched Them libraries",
  toolchains: "installed compilers, packages and tools",
  targets: "runtimes built for other systems",
  deno: "the Deno that the wrappers installed",
  exports: "Dune projects written by --generator=dune",
  dune: "build folders of the projects that Dune builds",
  keys: "the signing key of the shared cache",
  history: "what was typed into the REPL",
  locks: "lock files",
  tmp: "work in progress",
} as const;

/** The name of a folder of the data home. */
export type Area = keyof typeof AREAS;

/** The path of one area of a data home. It may not exist yet. */
export function areaOf(dataHome: string, area: Area): string {
  return `${dataHome}/${LAYOUT}/${area}`;
}

/** The store's lock file: shared by builds, exclusive for gc. No script runs while it is held. */
export function storeLockOf(dataHome: string): string {
  return `${areaOf(dataHome, "locks")}/store.lock`;
}

/** What {@linkcode defaultDataHome} needs to know about the machine. */
export interface Machine {
  windows: boolean;
  env(name: string): string | undefined;
  exists(path: string): boolean;
  /** The known folder `FOLDERID_LocalAppData`, from the registry. */
  localAppData(): string | undefined;
}

const SHELL_FOLDERS = "HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Explorer\\Shell Folders";

/** The machine that dk runs on. */
export const THIS_MACHINE: Machine = {
  windows: Deno.build.os === "windows",
  env: getEnv,
  exists: (path) =>
    Deno.permissions.querySync({ name: "read", path }).state === "granted" &&
    statIfExists(path) !== undefined,
  localAppData(): string | undefined {
    const args = ["query", SHELL_FOLDERS, "/v", "Local AppData"];
    const { stdout } = new Deno.Command("reg", { args }).outputSync();
    return /REG_SZ\s+(\S.*?)\s*$/m.exec(new TextDecoder().decode(stdout))?.[1];
  },
};

/**
 * The data home by the manual's eight rules, or `undefined` if none applies. A relative result is
 * relative to the folder from which dk was started.
 */
export function defaultDataHome(machine: Machine = THIS_MACHINE): string | undefined {
  const chosen = machine.env("DKCODER_DATA_HOME");
  if (chosen) return chosen;
  if (machine.env("CI") === "true") return ".z-dk/tools";
  const xdg = machine.env("XDG_DATA_HOME");
  if (machine.windows) {
    if (xdg) return `${xdg}/dkcoder`;
    const local = machine.localAppData();
    return local && `${local}\\Programs\\DkCoder`;
  }
  const home = machine.env("HOME");
  const shared = (path: string): string => `/opt/diskuv/${path.replace(/^\/+/, "")}`;
  if (xdg && machine.exists(shared(xdg))) return `${shared(xdg)}/dkcoder`;
  if (home && machine.exists(shared(home))) return `${shared(home)}/.local/share/dkcoder`;
  if (machine.exists(shared("usr/share/dkcoder"))) return shared("usr/share/dkcoder");
  if (xdg) return `${xdg}/dkcoder`;
  return home && `${home}/.local/share/dkcoder`;
}

import { writeCacheFile } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists, removeIfExists } from "../../base/files.ts";
import { EXE, PATH_SEPARATOR } from "../../base/host.ts";
import { lock } from "../../base/lock.ts";
import { installationPath, mapPaths, readReceipt, type Receipt, RECEIPT_TAG } from "./receipt.ts";
import type { ToolchainRequest } from "../request.ts";

/** What a new part adds to an installation. Paths are absolute. */
export interface Addition extends Pick<Receipt, "site" | "compiler"> {
  /** The files without which the installation is useless. A compiler's are added automatically. */
  vital?: string[];
  /**
   * The part's files hold its absolute path, so it cannot be moved. It is complete by itself, and
   * replaces the earlier parts.
   */
  isFixed?: boolean;
}

function vitalFiles({ site, compiler, vital = [] }: Addition): Receipt["vital"] {
  const programs = ["ocamlc", "ocamlrun"].map((name) => `${site.bins?.[0]}/${name}${EXE}`);
  return [...vital, ...compiler ? [...programs, `${compiler.stdlib}/stdlib.cma`] : []]
    .map((path) => [path, Deno.statSync(path).size]);
}

/** Takes the lock that a task holds while it changes the installation called `name`. */
export function lockInstallation(name: string, dataHome: string): Promise<Disposable> {
  const path = `${areaOf(dataHome, "locks")}/install-${name}`;
  return lock(path, { waitingFor: "another dk that is installing" });
}

function tidy(folder: string, keep: string[]): void {
  for (const { name, isDirectory } of listIfExists(folder)) {
    try {
      if (isDirectory && !keep.includes(`${folder}/${name}`)) removeIfExists(`${folder}/${name}`);
    } catch {
      // A package client started by a killed dk may still be writing there. The next install
      // retries.
    }
  }
}

/**
 * Adds a part to the installation called `name`, one process at a time.
 *
 * `fill` gets a new folder, already at its final path, and the previous receipt. It returns
 * `undefined` if there is nothing to add. A failure or a kill leaves the installation as it was.
 */
export async function extendInstallation(
  name: string,
  request: ToolchainRequest,
  fill: (part: string, before?: Receipt) => Promise<Addition | undefined>,
): Promise<Receipt | undefined> {
  const folder = installationPath(request.dataHome, name);
  if (folder.includes(PATH_SEPARATOR)) {
    throw new DkError(`Cannot install into "${request.dataHome}"`, {
      hint: `Search paths cannot hold a "${PATH_SEPARATOR}"; name another folder with --data-home`,
    });
  }
  using _ = await lockInstallation(name, request.dataHome);
  const before = readReceipt(name, request);
  let parts = before?.parts ?? [];
  tidy(folder, parts);
  const part = `${folder}/${crypto.randomUUID().slice(0, 8)}`;
  Deno.mkdirSync(part, { recursive: true });
  try {
    const added = await fill(part, before);
    if (!added) return before;
    const site: Receipt["site"] = added.isFixed ? {} : { ...before?.site };
    for (const [kind, dirs] of Object.entries(added.site) as [keyof typeof site, string[]][]) {
      site[kind] = [...dirs, ...site[kind] ?? []];
    }
    const receipt = {
      // Keep the part that is replaced, as running scripts may still use it.
      parts: [part, ...added.isFixed ? parts.slice(0, 1) : parts],
      fixedAt: added.isFixed ? folder : undefined,
      site,
      vital: vitalFiles(added),
      compiler: added.compiler,
    };
    const stored = mapPaths(receipt, (path) => path.slice(folder.length + 1));
    writeCacheFile(`${folder}/receipt`, RECEIPT_TAG, stored);
    parts = receipt.parts;
    return readReceipt(name, request);
  } finally {
    tidy(folder, parts);
  }
}

/**
 * The receipt of the installation `name`. If it is absent, `fill` installs it, in one process only.
 */
export async function installOnce(
  name: string,
  request: ToolchainRequest,
  fill: (part: string) => Promise<Addition>,
): Promise<Receipt> {
  return readReceipt(name, request) ??
    (await extendInstallation(
      name,
      request,
      async (part, before) => before ? undefined : await fill(part),
    ))!;
}

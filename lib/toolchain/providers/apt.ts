// Runs apt without root privileges: it reads the machine's sources and keys, and writes only to the
// data home. It only resolves and downloads; nothing is installed and no maintainer script runs.

import { listIfExists, readTextIfExists, removeIfExists, statIfExists } from "../../base/files.ts";
import { capture, type Command } from "../../base/process.ts";
import { makeScratch, type Scratch } from "../../base/scratch.ts";
import { ownSource } from "../sources.ts";
import { formatStanzas, parseStanzas, type Stanza } from "../store/control_file.ts";
import { asSourceEntries, sourcesOfRelease } from "./apt_sources.ts";
import type { Release } from "./releases.ts";
import { attempt, failureOf, findClient, insist, showingProgress, Unavailable } from "./client.ts";
import { lockInstallation } from "../store/install_once.ts";
import { installationPath } from "../store/receipt.ts";

const DAY_MS = 86_400_000;

/**
 * Turns off the machine's update hooks and extra indexes, which are meant for its own package
 * lists.
 */
const CONFIG = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success"]
  .map((hook) => `#clear APT::Update::${hook};\n`).join("") +
  `#clear APT::Architectures;
Acquire::Languages "none";
Acquire::IndexTargets::deb::DEP-11::DefaultEnabled "false";
Acquire::IndexTargets::deb::Contents-deb::DefaultEnabled "false";
APT::Install-Recommends "false";
APT::Install-Suggests "false";
Debug::NoLocking "true";
`;

/** The release and processor whose package lists apt reads, if not the machine's own. */
export interface AptTarget {
  release?: Release;
  /** Debian's name for a processor, such as `arm64`. It needs a `release`. */
  architecture?: string;
}

/** Debian's name for this machine's processor. */
export const HOST_ARCHITECTURE: string = Deno.build.arch === "aarch64" ? "arm64" : "amd64";

/**
 * Stanzas that make apt treat packages as installed, at a version above any dependency's minimum.
 */
export function pretending(names: readonly string[]): Stanza[] {
  const fields = { Architecture: "all", Version: "9:9999", "Multi-Arch": "allowed" };
  return names.map((name) => ({ Package: name, ...fields }));
}

function indexOf({ release, architecture = HOST_ARCHITECTURE }: AptTarget): string {
  return release ? `apt-index-${release.codename}-${architecture}` : "apt-index";
}

/** Tells whether this machine has apt. */
export function hasApt(): boolean {
  return ["apt-get", "apt-cache", "apt-config", "dpkg-deb"].every((name) => findClient(name));
}

/** A session with apt, which holds the lock on one target's package lists until it is disposed. */
export class Apt implements Disposable {
  readonly #index: string;
  readonly #lock: Disposable;
  readonly #scratch: Scratch;
  readonly #target: AptTarget;
  #isFresh = false;
  #updateFailure?: Unavailable;

  private constructor(dataHome: string, lock: Disposable, target: AptTarget) {
    this.#target = target;
    this.#lock = lock;
    this.#index = installationPath(dataHome, indexOf(target));
    this.#scratch = makeScratch(dataHome);
    Deno.mkdirSync(`${this.#index}/lists/partial`, { recursive: true });
    Deno.mkdirSync(`${this.#scratch.path}/preferences`);
    Deno.writeTextFileSync(`${this.#index}/used`, "\n");
    Deno.writeTextFileSync(`${this.#scratch.path}/apt.conf`, CONFIG);
    Deno.writeTextFileSync(`${this.#scratch.path}/status`, "");
  }

  /** Opens a session, after waiting for any other that uses the same lists. */
  static async open(dataHome: string, target: AptTarget = {}): Promise<Apt> {
    const apt = new Apt(dataHome, await lockInstallation(indexOf(target), dataHome), target);
    try {
      if (target.release) await apt.#writeSources("deb");
      return apt;
    } catch (error) {
      apt[Symbol.dispose]();
      throw error;
    }
  }

  [Symbol.dispose](): void {
    this.#scratch[Symbol.dispose]();
    this.#lock[Symbol.dispose]();
  }

  /** The packages that the machine has installed. */
  async installed(): Promise<Stanza[]> {
    const status = await this.#setting("Dir::State::status/f");
    return parseStanzas(readTextIfExists(status) ?? "").filter((s) =>
      / installed$/.test(s.Status!)
    );
  }

  /** The version of each of the named packages that the machine's sources offer. */
  async offered(names: string[]): Promise<Map<string, string>> {
    // Every release has dpkg, so its absence means that no lists have been fetched.
    await this.#fetchListsIfDue();
    const args = ["policy", "--", ...new Set(["dpkg", ...names])];
    const { stdout } = await attempt("Searching apt's lists", this.#command("apt-cache", args));
    const found = stdout.matchAll(/^(\S+):\n.*\n +Candidate: (\d\S*)$/gm);
    const versions = new Map([...found].map(([, name, version]) => [name!, version!]));
    if (versions.has("dpkg")) {
      return new Map([...versions].filter(([name]) => names.includes(name)));
    }
    if (await this.#refresh()) return await this.offered(names);
    throw this.#updateFailure ?? new Unavailable("apt has no sources of packages");
  }

  /**
   * Downloads the named packages and those of their dependencies that are not `present`. A newer
   * version of a present package is downloaded only if `upgrades` allows it. The files are deleted
   * when the session is disposed.
   */
  async download(
    names: string[],
    options: { present: Stanza[]; upgrades(name: string): boolean },
  ): Promise<string[]> {
    await this.#fetchListsIfDue();
    const present = options.present.filter((stanza) => !names.includes(stanza.Package!));
    const architectures = ["all", this.#target.architecture ?? HOST_ARCHITECTURE];
    const versions = new Map(
      present.filter((stanza) => architectures.includes(stanza.Architecture!))
        .map((stanza) => [stanza.Package, stanza.Version]),
    );
    return await this.#withFreshLists(async () => {
      const plan = await this.#plan(names, present);
      const wanted = [...plan.matchAll(/^'.*' ([^\s_]+)_([^\s_]+)_\S+\.deb /gm)]
        .map(([, name, version]) => ({ name: name!, version: decodeURIComponent(version!) }))
        // apt lists present packages again, because a stanza stripped of its dependencies looks
        // like another build of the same version.
        .filter(({ name, version }) =>
          !versions.has(name) || (versions.get(name) !== version && options.upgrades(name))
        )
        .map(({ name, version }) => `${name}=${version}`);
      return await this.#fetch(wanted);
    });
  }

  /** Downloads the named packages without their dependencies. Disposal deletes the files. */
  async downloadOnly(names: string[]): Promise<string[]> {
    await this.#fetchListsIfDue();
    return await this.#withFreshLists(() => this.#fetch(names));
  }

  /** Downloads into `folder` the source of a binary package, or only its upstream archives. */
  async downloadSource(
    name: string,
    { folder, upstreamOnly }: { folder: string; upstreamOnly: boolean },
  ): Promise<void> {
    const lists = `${this.#scratch.path}/lists`;
    Deno.mkdirSync(`${lists}/partial`, { recursive: true });
    const settings = {
      "Dir::Etc::SourceList": "/dev/null",
      "Dir::Etc::SourceParts": await this.#writeSources("deb-src"),
      "Dir::State::Lists": lists,
      "Dir::Cache::srcpkgcache": "",
    };
    // Some of the sources may have no deb-src lists. If that matters, the download below fails.
    await attempt("Fetching apt's lists", this.#command("apt-get", ["update"], settings));
    const args = ["source", "--download-only", ...upstreamOnly ? ["--tar-only"] : [], "--", name];
    const command = { ...this.#command("apt-get", args, settings), cwd: folder };
    await insist(`Downloading the source of ${name}`, command);
  }

  /** What apt would download to add some packages to those that are `present`. */
  async #plan(names: string[], present: Stanza[]): Promise<string> {
    // Without their own dependencies, the present packages cannot make apt's problem unsolvable.
    const fields = ["Package", "Architecture", "Multi-Arch", "Version", "Provides"];
    const status = present.map((stanza) => ({
      ...Object.fromEntries(fields.flatMap((name) => stanza[name] ? [[name, stanza[name]]] : [])),
      Status: "install ok installed",
    }));
    Deno.writeTextFileSync(`${this.#scratch.path}/status`, formatStanzas(status));
    // Listing the downloads is quicker than simulating the install.
    const flags = ["--print-uris", "--yes", "--allow-downgrades", "--allow-remove-essential"];
    const step = "Choosing packages with apt";
    const finished = await attempt(
      step,
      this.#command("apt-get", ["install", ...flags, "--", ...names]),
    );
    if (finished.success) return finished.stdout;
    // If a dependency rejects the version of a pretended package, plan again with the real package.
    const refused = [...finished.stdout.matchAll(/Depends: ([^\s:]+)\S* \(.*\) but 9:9999 /g)];
    const rest = present.filter(({ Package }) => !refused.some(([, name]) => name === Package));
    if (rest.length < present.length) return await this.#plan(names, rest);
    // apt explains unmet dependencies on standard output.
    const unmet = /^The following packages have unmet[^]*/m.exec(finished.stdout)?.[0] ?? "";
    throw failureOf(step, { ...finished, stderr: unmet + finished.stderr });
  }

  async #fetch(names: string[]): Promise<string[]> {
    if (names.length === 0) return [];
    const folder = `${this.#scratch.path}/debs`;
    removeIfExists(folder);
    Deno.mkdirSync(folder);
    const step = `Downloading ${names.length} packages with apt`;
    const command = { ...this.#command("apt-get", ["download", "--", ...names]), cwd: folder };
    const files = (): string[] => listIfExists(folder).map(({ name }) => `${folder}/${name}`);
    const bytes = (): number => files().reduce((sum, f) => sum + (statIfExists(f)?.size ?? 0), 0);
    const progress = (): string => `${step}: ${Math.round(bytes() / 1e6)} MB`;
    const finished = await showingProgress(progress, () => capture(command));
    if (!finished.success) throw failureOf(step, finished);
    return files();
  }

  /**
   * Writes the machine's apt sources, changed to the target's release, and returns their folder.
   */
  async #writeSources(type: "deb" | "deb-src"): Promise<string> {
    const { release } = this.#target, [family, own = ""] = ownSource().split(":");
    if (release && release.family !== family) {
      throw new Unavailable(`The mirrors of this system do not have ${release.codename}`, {
        hint: `Run this command on ${release.family === "debian" ? "Debian" : "Ubuntu"}`,
      });
    }
    const folder = `${this.#scratch.path}/${type}`;
    Deno.mkdirSync(folder, { recursive: true });
    const parts = await this.#setting("Dir::Etc::SourceParts/d");
    const files = listIfExists(parts).map((entry) => `${parts}/${entry.name}`);
    [await this.#setting("Dir::Etc::SourceList/f"), ...files].forEach((file, i) => {
      const extension = /\.(list|sources)$/.exec(file)?.[0];
      const text = extension && readTextIfExists(file);
      if (!text) return;
      const changed = release
        ? sourcesOfRelease({ text, extension }, { own, release, type })
        : asSourceEntries(text);
      Deno.writeTextFileSync(`${folder}/${i}${extension}`, changed);
    });
    return folder;
  }

  /** Fetches another release's lists if they are missing, or a day old and of a testing release. */
  async #fetchListsIfDue(): Promise<void> {
    const { release } = this.#target;
    const age = Date.now() - Number(statIfExists(`${this.#index}/fetched`)?.mtime ?? 0);
    if (release && (!this.#hasLists() || (release.isTesting && age > DAY_MS))) {
      await this.#refresh();
    }
  }

  #hasLists(): boolean {
    return listIfExists(`${this.#index}/lists`).some(({ name }) => name.includes("_Packages"));
  }

  async #setting(name: string): Promise<string> {
    const command = { program: "apt-config", args: ["shell", "V", name] };
    const line = await insist("Reading apt's settings", command);
    return line.trim().slice(3, -1).replaceAll("'\\''", "'");
  }

  #command(program: string, args: string[], more: Record<string, string> = {}): Command {
    const { release, architecture = HOST_ARCHITECTURE } = this.#target;
    const ownsLists = release !== undefined || this.#isFresh || this.#hasLists();
    const settings = {
      "Dir::Cache": this.#scratch.path,
      "Dir::Cache::pkgcache": "",
      "Dir::Cache::srcpkgcache": `${this.#index}/sources.bin`,
      "Dir::State::status": `${this.#scratch.path}/status`,
      "Dir::State::extended_states": `${this.#scratch.path}/extended_states`,
      "Dir::Log": this.#scratch.path,
      ...ownsLists && { "Dir::State::Lists": `${this.#index}/lists` },
      ...release && {
        "Dir::Etc::SourceList": "/dev/null",
        "Dir::Etc::SourceParts": `${this.#scratch.path}/deb`,
        // The machine's preferences are about its own release, and often forbid any other.
        "Dir::Etc::Preferences": "/dev/null",
        "Dir::Etc::PreferencesParts": `${this.#scratch.path}/preferences`,
        "APT::Default-Release": "",
        "APT::Architecture": architecture,
        "APT::Architectures": architecture,
      },
      ...more,
    };
    const options = Object.entries(settings).flatMap(([name, value]) => ["-o", `${name}=${value}`]);
    const config = ["-c", `${this.#scratch.path}/apt.conf`];
    return { program, args: ["-q", ...config, ...options, ...args], env: { LC_ALL: "C" } };
  }

  /**
   * Runs `apt-get update` into dk's own lists, at most once a session, and tells whether it ran. A
   * failure is only recorded, since the sources that did update may be enough.
   */
  async #refresh(): Promise<boolean> {
    if (this.#isFresh) return false;
    this.#isFresh = true;
    const { release } = this.#target;
    const step = `Fetching apt's lists${release ? ` of ${release.codename}` : ""}`;
    const finished = await attempt(step, this.#command("apt-get", ["update", "--error-on=any"]));
    if (!finished.success) this.#updateFailure = failureOf(step, finished);
    Deno.writeTextFileSync(`${this.#index}/fetched`, "\n");
    return true;
  }

  /**
   * Runs `action`, and retries after an update if it fails. Using the existing lists saves an
   * update, but they may name versions that the mirror has dropped.
   */
  async #withFreshLists<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof Unavailable) || !await this.#refresh()) throw error;
      return await action().catch((again) => Promise.reject(this.#updateFailure ?? again));
    }
  }
}

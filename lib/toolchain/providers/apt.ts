// apt as any user: it reads the machine's sources and keys, and writes only to the data home. It
// only chooses and downloads; nothing is installed and no maintainer script runs.

import { listIfExists, readTextIfExists, removeIfExists } from "../../base/files.ts";
import type { Command } from "../../base/process.ts";
import { makeScratch, type Scratch } from "../../base/scratch.ts";
import { attempt, failureOf, findClient, insist, Unavailable } from "./client.ts";
import { lockInstallation } from "../store/install_once.ts";
import { installationPath } from "../store/receipt.ts";

const INDEX = "apt-index";

/** The machine's hooks and extra indexes are for its own lists. */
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

/** A package's fields by name, as in dpkg's status file. */
export type Stanza = Record<string, string>;

/** The stanzas of a control or status file, with the first line of each field. */
export function parseStanzas(text: string): Stanza[] {
  return text.split(/\n\n+/)
    .map((block) =>
      Object.fromEntries([...block.matchAll(/^([\w-]+): *(.*)$/gm)].map((m) => [m[1], m[2]]))
    )
    .filter((stanza) => stanza.Package);
}

/** Tells whether this machine has apt. */
export function hasApt(): boolean {
  return ["apt-get", "apt-cache", "apt-config", "dpkg-deb"].every((name) => findClient(name));
}

/** One process's turn at apt. */
export class Apt implements Disposable {
  readonly #index: string;
  readonly #lock: Disposable;
  readonly #scratch: Scratch;
  #isFresh = false;
  #updateFailure?: Unavailable;

  private constructor(dataHome: string, lock: Disposable) {
    this.#lock = lock;
    this.#index = installationPath(dataHome, INDEX);
    this.#scratch = makeScratch(dataHome);
    Deno.mkdirSync(`${this.#index}/lists/partial`, { recursive: true });
    Deno.writeTextFileSync(`${this.#index}/used`, "\n");
    Deno.writeTextFileSync(`${this.#scratch.path}/apt.conf`, CONFIG);
    Deno.writeTextFileSync(`${this.#scratch.path}/status`, "");
  }

  /** Waits for the turn. */
  static async open(dataHome: string): Promise<Apt> {
    return new Apt(dataHome, await lockInstallation(INDEX, dataHome));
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
   * Downloads the named packages and whatever they need beyond `present`. A newer version of a
   * present package is taken only if `upgrades` says so. The files last until disposal.
   */
  async download(
    names: string[],
    options: { present: Stanza[]; upgrades(name: string): boolean },
  ): Promise<string[]> {
    // Without their own dependencies, the present packages cannot make apt's problem unsolvable.
    const fields = ["Package", "Architecture", "Multi-Arch", "Version", "Provides"];
    const status = options.present.filter((stanza) => !names.includes(stanza.Package!)).map((s) =>
      fields.flatMap((field) => s[field] ? `${field}: ${s[field]}\n` : []).join("") +
      "Status: install ok installed\n\n"
    );
    Deno.writeTextFileSync(`${this.#scratch.path}/status`, status.join(""));
    const folder = `${this.#scratch.path}/debs`;
    return await this.#withFreshLists(async () => {
      const simulate = this.#command("apt-get", ["install", "--simulate", "--", ...names]);
      const plan = await insist("Choosing packages with apt", simulate);
      const wanted = [...plan.matchAll(/^Inst (\S+) (\[.*?\] )?\((\S+)/gm)]
        .filter(([, name, old]) => !old || options.upgrades(name!))
        .map(([, name, , version]) => `${name}=${version}`);
      removeIfExists(folder);
      Deno.mkdirSync(folder);
      const fetch = { ...this.#command("apt-get", ["download", "--", ...wanted]), cwd: folder };
      await insist(`Downloading ${wanted.length} packages with apt`, fetch);
      return listIfExists(folder).map(({ name }) => `${folder}/${name}`);
    });
  }

  /** Downloads into `folder` the source of a binary package, or only its upstream archives. */
  async downloadSource(
    name: string,
    { folder, upstreamOnly }: { folder: string; upstreamOnly: boolean },
  ): Promise<void> {
    const aptGet = await this.#withSources((text) =>
      text.replace(/^[ \t]*deb(?=\s)/gm, "deb-src").replace(/^Types:.*$/gm, "Types: deb-src")
    );
    const args = ["source", "--download-only", ...upstreamOnly ? ["--tar-only"] : [], "--", name];
    await insist(`Downloading the source of ${name}`, { ...aptGet(...args), cwd: folder });
  }

  /** Downloads one package of another release from the same mirrors. It lasts until disposal. */
  async downloadFromRelease(name: string, release: string): Promise<string[]> {
    const system = readTextIfExists("/etc/os-release") ?? "";
    const own = /^VERSION_CODENAME="?(\w+)/m.exec(system)?.[1];
    if (!own || !/^ID="?debian"?$/m.test(system)) {
      throw new Unavailable(`Cannot fetch ${name} of Debian ${release} on this system`, {
        hint: "Run this command on Debian",
      });
    }
    const suite = new RegExp(`(?<=\\s)${own}\\b`, "g");
    const aptGet = await this.#withSources((text) => text.replace(suite, release));
    const folder = `${this.#scratch.path}/debs`;
    Deno.mkdirSync(folder);
    const fetch = { ...aptGet("download", "--", `${name}/${release}`), cwd: folder };
    await insist(`Downloading ${name} of Debian ${release}`, fetch);
    return listIfExists(folder).map((deb) => `${folder}/${deb.name}`);
  }

  /** Fetches throwaway lists for the machine's sources as `rewrite` changes them. */
  async #withSources(rewrite: (text: string) => string): Promise<(...args: string[]) => Command> {
    const sources = `${this.#scratch.path}/sources`;
    const lists = `${this.#scratch.path}/lists`;
    Deno.mkdirSync(sources);
    Deno.mkdirSync(`${lists}/partial`, { recursive: true });
    const parts = await this.#setting("Dir::Etc::SourceParts/d");
    const files = listIfExists(parts).map((entry) => `${parts}/${entry.name}`);
    [await this.#setting("Dir::Etc::SourceList/f"), ...files].forEach((file, i) => {
      const extension = /\.(list|sources)$/.exec(file)?.[0];
      const text = extension && readTextIfExists(file)?.replace(/^[ \t]*deb-src\s.*$/gm, "");
      if (text) Deno.writeTextFileSync(`${sources}/${i}${extension}`, rewrite(text));
    });
    const aptGet = (...args: string[]): Command =>
      this.#command("apt-get", args, {
        "Dir::Etc::SourceList": "/dev/null",
        "Dir::Etc::SourceParts": sources,
        "Dir::State::Lists": lists,
        "Dir::Cache::srcpkgcache": "",
      });
    // Some of the sources may have no such lists; the caller's next step tells if that matters.
    await attempt("Fetching apt's lists", aptGet("update"));
    return aptGet;
  }

  async #setting(name: string): Promise<string> {
    const command = { program: "apt-config", args: ["shell", "V", name] };
    const line = await insist("Reading apt's settings", command);
    return line.trim().slice(3, -1).replaceAll("'\\''", "'");
  }

  #command(program: string, args: string[], more: Record<string, string> = {}): Command {
    const ownsLists = this.#isFresh ||
      listIfExists(`${this.#index}/lists`).some(({ name }) => name.includes("_Packages"));
    const settings = {
      "Dir::Cache": this.#scratch.path,
      "Dir::Cache::pkgcache": "",
      "Dir::Cache::srcpkgcache": `${this.#index}/sources.bin`,
      "Dir::State::status": `${this.#scratch.path}/status`,
      "Dir::State::extended_states": `${this.#scratch.path}/extended_states`,
      "Dir::Log": this.#scratch.path,
      ...ownsLists && { "Dir::State::Lists": `${this.#index}/lists` },
      ...more,
    };
    const options = Object.entries(settings).flatMap(([name, value]) => ["-o", `${name}=${value}`]);
    const config = ["-c", `${this.#scratch.path}/apt.conf`];
    return { program, args: ["-q", ...config, ...options, ...args], env: { LC_ALL: "C" } };
  }

  /** Fetches lists of dk's own, unless it just has. Some sources may fail while others serve. */
  async #refresh(): Promise<boolean> {
    if (this.#isFresh) return false;
    this.#isFresh = true;
    const step = "Fetching apt's lists";
    const finished = await attempt(step, this.#command("apt-get", ["update", "--error-on=any"]));
    if (!finished.success) this.#updateFailure = failureOf(step, finished);
    return true;
  }

  /** The lists at hand save an update, but may name versions that the mirror has dropped. */
  async #withFreshLists<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof Unavailable) || !await this.#refresh()) throw error;
      return await action().catch((again) => Promise.reject(this.#updateFailure ?? again));
    }
  }
}

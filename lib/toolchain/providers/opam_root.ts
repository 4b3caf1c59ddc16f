// An opam root of dk's own, with one switch. The user's root and switches are never read or changed.

import { getEnv } from "../../base/env.ts";
import { readTextIfExists, statIfExists } from "../../base/files.ts";
import { PATH_SEPARATOR } from "../../base/host.ts";
import { resolve } from "../../base/path.ts";
import type { Command } from "../../base/process.ts";
import { findProgram, foldersOf } from "../compiler.ts";
import type { SearchPaths } from "../store/receipt.ts";
import { attempt, insist, Unavailable } from "./client.ts";
import { chosenRepository, type OpamTools } from "./opam_tools.ts";

const SWITCH = "dk";
const REPOSITORY_MAX_AGE_MS = 24 * 3_600_000;

/** The root that lies in one part of an installation. */
export class OpamRoot {
  readonly #part: string;
  readonly #tools: OpamTools;
  readonly #buildEnv: Readonly<Record<string, string>>;
  #isFresh = false;

  /** `buildEnv` holds the variables with which package builds find the compiler and C libraries. */
  constructor(part: string, tools: OpamTools, buildEnv: Readonly<Record<string, string>> = {}) {
    this.#part = part;
    this.#tools = tools;
    this.#buildEnv = buildEnv;
  }

  /** Where the switch keeps what it has built. */
  get site(): Required<Pick<SearchPaths, "bins" | "roots" | "stubs">> {
    const prefix = `${this.#part}/root/${SWITCH}`;
    return { bins: [`${prefix}/bin`], roots: [`${prefix}/lib`], stubs: [`${prefix}/lib/stublibs`] };
  }

  /** An opam command that runs in this root. */
  command(...args: string[]): Command {
    const part = this.#part, { program, bins, loaded, env } = this.#tools;
    const after = (name: string, folders: string[]): Record<string, string> => {
      const own = this.#buildEnv[name] ?? getEnv(name) ?? [];
      return folders.length > 0 ? { [name]: [own, folders].flat().join(PATH_SEPARATOR) } : {};
    };
    return {
      program,
      args,
      cwd: part,
      env: {
        ...this.#buildEnv,
        ...env,
        ...after("PATH", bins),
        ...after("LD_LIBRARY_PATH", loaded),
        OCAMLPATH: this.site.roots[0]!,
        OPAMCOLOR: "never",
        // Installing system packages needs root privileges, except on Windows, where opam installs
        // gcc inside the opam root.
        OPAMNODEPEXTS: Deno.build.os === "windows" ? "0" : "1",
        OPAMROOT: `${part}/root`,
        OPAMROOTISOK: "1",
        OPAMSWITCH: SWITCH,
        OPAMUTF8: "never",
        OPAMYES: "1",
        // opam reverts the environment of the switch that these name, which would take that
        // switch's compiler off PATH.
        OPAM_LAST_ENV: `${part}/none`,
        OPAM_SWITCH_PREFIX: `${part}/none`,
        // opam's sandbox must let a build read the compiler, which may be in another installation.
        OPAM_USER_PATH_RO: resolve(part, "../.."),
        XDG_CACHE_HOME: `${part}/cache`,
      },
    };
  }

  /** Fetches the repository, and makes the switch with nothing in it. */
  async initialise(): Promise<void> {
    const chosen = chosenRepository();
    // Without bubblewrap, opam refuses to start unless sandboxing is disabled.
    const lacksSandbox = Deno.build.os === "linux" &&
      !findProgram("bwrap", [...foldersOf(getEnv("PATH")), ...this.#tools.bins]);
    const flags = [
      ...["--bare", "--no-setup", "--no-opamrc"],
      ...lacksSandbox ? ["--disable-sandboxing"] : [],
      ...chosen ? ["default", chosen] : [],
    ];
    await insist("Fetching opam's repository", this.command("init", ...flags));
    await insist("Making an opam switch", this.command("switch", "create", SWITCH, "--empty"));
    this.#markFresh(chosen);
  }

  /**
   * Fetches the repository again if the copy is a day old, or the user has chosen another
   * repository or gone back to opam's default.
   */
  async refreshIfStale(): Promise<void> {
    const age = Date.now() - Number(statIfExists(this.#marker)?.mtime ?? 0);
    const chosen = chosenRepository();
    if (chosen !== (readTextIfExists(this.#marker) ?? "")) {
      const address = chosen || await this.#defaultRepository();
      const command = this.command("repository", "set-url", "default", address);
      await insist("Fetching opam's repository", command);
      this.#markFresh(chosen);
    } else if (age > REPOSITORY_MAX_AGE_MS) await this.refresh();
  }

  /**
   * Fetches the repository again, unless this object already has. Tells whether it may have
   * changed.
   */
  async refresh(): Promise<boolean> {
    if (this.#isFresh) return false;
    this.#isFresh = true;
    // If the repository cannot be reached, the existing copy may still be enough.
    const { success } = await attempt("Fetching opam's repository", this.command("update"));
    if (success) this.#markFresh(readTextIfExists(this.#marker) ?? "");
    return success;
  }

  /** The versions of a package in the repository, from the oldest. */
  async versionsOf(name: string): Promise<string[]> {
    const command = this.command("show", "--field=all-versions", "--", name);
    return (await attempt("Searching opam's repository", command)).stdout.match(/\S+/g) ?? [];
  }

  /** The address that `opam init` uses when it is given none. */
  async #defaultRepository(): Promise<string> {
    const step = "Asking opam for its default repository";
    const settings = await insist(step, this.command("init", "--show-default-opamrc"));
    const address = /^repositories:[\s[]*"default"\s*\{\s*"([^"]+)"/m.exec(settings)?.[1];
    if (address) return address;
    throw new Unavailable("opam does not name its default repository", {
      hint: "Set DKCODER_OPAM_REPOSITORY to the repository to use",
    });
  }

  /**
   * A file that holds the chosen repository's address, or nothing for the default. Its mtime is the
   * time of the last fetch.
   */
  get #marker(): string {
    return `${this.#part}/repository`;
  }

  #markFresh(address: string): void {
    this.#isFresh = true;
    Deno.writeTextFileSync(this.#marker, address);
  }
}

import { DkError } from "../base/errors.ts";
import { commandsFor } from "./providers/advice.ts";
import { hasApt } from "./providers/apt.ts";
import { installAptCompiler, installAptPackages, isDebians } from "./providers/apt_provider.ts";
import { Unavailable } from "./providers/client.ts";
import { findOpam, installOpamPackages } from "./providers/opam_provider.ts";
import { OpenedToolchain } from "./opened_toolchain.ts";
import { debianPackageOf, opamPackagesOf } from "./providers/provider_names.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

/** Also keeps a name from being read as an option or a pattern by a package client. */
const FINDLIB_NAME = /^\w[\w-]*(\.\w[\w-]*)*$/;

function unique(items: string[]): string[] {
  return [...new Set(items)];
}

/** One attempt to get some findlib packages. */
class Search {
  readonly #names: string[];
  readonly #request: ToolchainRequest;
  readonly #failures: Unavailable[] = [];
  #toolchain: OpenedToolchain;
  #aptLacksThem = false;

  constructor(toolchain: OpenedToolchain, names: string[], request: ToolchainRequest) {
    this.#toolchain = toolchain;
    this.#names = names;
    this.#request = request;
  }

  async run(): Promise<Toolchain> {
    const steps = [this.#chooseDebians, this.#useApt, this.#useOpam];
    let found = this.#reopen();
    for (const step of this.#request.offline ? [] : steps) {
      if (found) break;
      try {
        await step.call(this);
      } catch (error) {
        if (!(error instanceof Unavailable)) throw error;
        this.#failures.push(error);
      }
      found = this.#reopen();
    }
    if (found) return found;
    throw this.#failure();
  }

  /** Reads afresh what is installed, and gives the toolchain if it now has all the packages. */
  #reopen(): OpenedToolchain | undefined {
    const { compiler, prefersOpam } = this.#toolchain;
    const open = (prefersOpam: boolean): OpenedToolchain =>
      new OpenedToolchain(compiler, this.#request, { prefersOpam });
    this.#toolchain = open(prefersOpam);
    return [this.#toolchain, open(true)].find((t) => this.#names.every((n) => t.packages.has(n)));
  }

  #missing(toolchain = this.#toolchain): string[] {
    return this.#names.filter((name) => !toolchain.packages.has(name));
  }

  /** A compiler that dk chose, and not the user, gives way to one whose packages come built. */
  async #chooseDebians(): Promise<void> {
    const isChoice = ["conda", "opam"].includes(this.#toolchain.provider);
    if (!isChoice || this.#request.version !== undefined || !hasApt()) return;
    const receipt = await installAptCompiler(this.#request);
    this.#toolchain = await OpenedToolchain.at(receipt, this.#request);
  }

  async #useApt(): Promise<void> {
    if (!isDebians(this.#toolchain) || !hasApt()) return;
    // A package may need another that Debian does not make it depend on.
    for (const tried = new Set<string>(); !this.#reopen();) {
      const names = this.#missing().flatMap((
        name,
      ) => [name, this.#toolchain.packages.lacking(name)!]);
      const debs = unique(names.flatMap((name) => debianPackageOf(name) ?? []))
        .filter((deb) => !tried.has(deb));
      this.#aptLacksThem = debs.length === 0;
      if (this.#aptLacksThem) return;
      for (const deb of debs) tried.add(deb);
      await installAptPackages(this.#toolchain, debs, this.#request);
    }
  }

  async #useOpam(): Promise<void> {
    if (!findOpam()) return;
    const build = (names: string[]): Promise<void> =>
      installOpamPackages(this.#toolchain, unique(names.flatMap(opamPackagesOf)), this.#request);
    await build(this.#missing());
    if (this.#reopen()) return;
    // What opam built clashes with some of the rest, so it must build those too.
    const { compiler } = this.#toolchain;
    const rest = this.#missing(new OpenedToolchain(compiler, this.#request, { prefersOpam: true }));
    if (rest.some((name) => this.#toolchain.packages.has(name))) await build(rest);
  }

  #failure(): DkError {
    const missing = this.#missing();
    const { version, packages } = this.#toolchain;
    const opamNames = unique(missing.flatMap(opamPackagesOf)).join(" ");
    const debs = unique(missing.flatMap((name) => debianPackageOf(name) ?? []));
    const triesApt = isDebians(this.#toolchain) && !this.#aptLacksThem && debs.length > 0;
    const reasons = this.#request.offline ? ["--offline forbids downloads"] : [
      ...missing.flatMap((name) => {
        const lacking = packages.lacking(name);
        return lacking === name ? [] : `${name} needs ${lacking}, which is missing`;
      }),
      ...this.#aptLacksThem ? ["this system's apt does not have it"] : [],
      ...this.#failures.map(({ message }) => message),
      ...findOpam() ? [] : ["opam is not on PATH"],
    ];
    const hint = [
      this.#toolchain.provider === "archive" &&
      `Make the archive again with: scripts/make_stdexport.ts --out DIR ${missing.join(" ")}`,
      this.#request.offline && "Run once without --offline",
      triesApt && this.#toolchain.provider === "path" &&
      `Install with apt, if it has them: sudo apt-get install ${debs.join(" ")}`,
      !findOpam() && `Install opam, and dk builds packages with it: ${commandsFor().opam}`,
      `Install into your own opam switch: opam install ${opamNames} && eval $(opam env)`,
    ].filter(Boolean);
    const what = missing.length === 1 ? `package ${missing[0]}` : `packages ${missing.join(", ")}`;
    const why = reasons.length > 0 ? reasons : [`opam's ${opamNames} does not provide it`];
    return new DkError(
      `Cannot install the ${what} for OCaml ${version}:${why.map((r) => `\n  ${r}`).join("")}`,
      {
        output: this.#failures.flatMap(({ output }) => output ?? []).join("\n"),
        hint: hint.join("\n"),
      },
    );
  }
}

/**
 * Installs into the data home the findlib packages that a toolchain lacks, and gives one that has
 * them all: perhaps another compiler, or the same with its packages in another order. Throws a
 * {@linkcode DkError} with the command that would install them if dk cannot.
 */
export async function installPackages(
  toolchain: Toolchain,
  findlibNames: readonly string[],
  request: ToolchainRequest,
): Promise<Toolchain> {
  const wrong = findlibNames.find((name) => !FINDLIB_NAME.test(name));
  if (wrong !== undefined) {
    throw new DkError(`"${wrong}" is not the name of a findlib package`, {
      hint: 'A name is like "yojson" or "lwt.unix", and has no version',
    });
  }
  return await new Search(toolchain as OpenedToolchain, unique([...findlibNames]), request).run();
}

// Where packages come from, from the best: built ones for the compiler at hand; built ones for
// another compiler, if the pin and the code allow it; and opam's. A user's own opam switch is left
// only if opam fails.

import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { allOf, compareVersions, formatRequirement, parseRequirement } from "../base/versions.ts";
import { assembleToolchain, toolchainAt } from "./assemble_toolchain.ts";
import { isInSwitch } from "./findlib_path.ts";
import { installedCompilers, keepingDefault } from "./installed_compilers.ts";
import { announceMove } from "./move_toolchain.ts";
import { compilerOnPath } from "./open_compiler.ts";
import { openToolchain } from "./open_toolchain.ts";
import { lockedConstraint, lockOf, withinPin } from "./pins.ts";
import { Unavailable } from "./providers/client.ts";
import { exampleOf } from "./providers/ocaml_versions.ts";
import type { PackageQuery, Provider } from "./providers/provider.ts";
import { sourceOf } from "./sources.ts";
import { fits } from "./store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

const TAG = "dk-move-1";

/** The libraries that come with a compiler. */
const COMPILERS_OWN =
  /^(unix|str|threads|dynlink|runtime_events|compiler-libs|bigarray|bytes|seq|stdlib|uchar)(\.|$)/;

/** What limits an install of packages. */
export interface InstallOptions {
  /** What the code needs of the compiler's version. */
  within?: string;
  /** The program's other requirements, which another compiler must also meet. */
  needs?: readonly string[];
  /** Never move to another compiler. */
  stay?: boolean;
  /** The findlib names that the user wrote, if not all. opam builds others only from dk's table. */
  vouched?: readonly string[];
  /** The packages serve a tool: a move is not announced, and does not set the default compiler. */
  forTool?: boolean;
}

/** One attempt to get some packages. */
class Search {
  readonly #from: Toolchain;
  readonly #request: ToolchainRequest;
  readonly #options: InstallOptions;
  readonly #wanted: string[];
  readonly #failures: Unavailable[] = [];

  constructor(
    from: Toolchain,
    wanted: string[],
    request: ToolchainRequest,
    options: InstallOptions,
  ) {
    this.#from = from;
    this.#wanted = wanted;
    this.#request = request;
    this.#options = options;
  }

  async run(): Promise<Toolchain> {
    const from = this.#from, request = this.#request;
    const atHand = this.#satisfying(from);
    if (atHand) return atHand;
    const mayMove = !this.#options.stay && request.envUrlBase === undefined;
    const unmet = this.#unmet(from).map(formatRequirement).sort();
    const key = JSON.stringify([from.identity, unmet, this.#constraint]);
    const memo = `${areaOf(request.dataHome, "memos")}/move-${checksum(key)}`;
    const earlier = mayMove && readCacheFile<string>(memo, TAG);
    const known = earlier && await this.#installedFrom(earlier);
    const remembered = known && this.#satisfying(known);
    if (remembered) return remembered;

    const found = request.offline
      ? mayMove && await this.#anyInstalled()
      : await this.#install(mayMove);
    if (!found) {
      const failures = this.#failures, last = assembleToolchain(from.compiler, request);
      const { packageFailure } = await import("./package_failure.ts");
      throw packageFailure(last, { unmet: this.#unmet(last), failures, request, mayMove });
    }
    if (found.identity !== from.identity) {
      if (!request.offline) writeCacheFile(memo, TAG, found.source);
      const reason = `OCaml ${from.version} here cannot have ${unmet.join(" with ")}`;
      if (!this.#options.forTool) announceMove(found, reason, request);
    }
    return found;
  }

  async #install(mayMove: boolean): Promise<Toolchain | undefined> {
    const providers = (await import("./providers/providers.ts")).presentProviders();
    const built = providers.filter((provider) => provider.hasBuiltPackages);
    const builders = providers.filter((each) => !each.hasBuiltPackages && each.resolvePackages);
    const from = this.#from, locked = lockOf(this.#request)?.packages ?? {};
    const add = (provider: Provider) => () => this.#add(from, provider);
    // Code that builds with one compiler is more likely to build with a newer than with an older.
    const isOlder = ({ series = "99" }: Provider): number =>
      Number(compareVersions(`${series}.99`, from.version) < 0);
    const moves = (mayMove ? built : []).filter(({ source }) => source !== from.source)
      .sort((a, b) => isOlder(a) - isOlder(b))
      .map((provider) => () => this.#move(provider));
    const buildsFirst = isInSwitch(from.compiler) ||
      this.#unmet(from).some(({ name }) => locked[name]?.source === "opam");
    const steps = [
      ...built.filter(({ source }) => source === from.source).map(add),
      ...buildsFirst ? [...builders.map(add), ...moves] : [...moves, ...builders.map(add)],
      ...mayMove ? builders.map((provider) => () => this.#buildElsewhere(provider)) : [],
    ];
    for (const step of steps) {
      try {
        const found = await step();
        if (found) return found;
      } catch (error) {
        if (!(error instanceof Unavailable)) throw error;
        this.#failures.push(error);
      }
    }
  }

  get #constraint(): string | undefined {
    return withinPin(this.#request, this.#options.within);
  }

  /** A toolchain that is not the first must also have what the program uses already. */
  #requirementsOf({ identity }: Pick<Toolchain, "identity">): string[] {
    const others = identity === this.#from.identity ? [] : this.#options.needs ?? [];
    return [...new Set([...this.#wanted, ...others])];
  }

  #queryOf(text: string): PackageQuery {
    const { name, constraint } = parseRequirement(text)!;
    return {
      name,
      constraint: allOf(constraint, lockedConstraint(name, this.#request)),
      vouched: this.#options.vouched?.includes(name) ?? true,
    };
  }

  /** What a toolchain lacks, with any package below those that differs from the lock. */
  #unmet(toolchain: Toolchain): PackageQuery[] {
    const { packages } = toolchain;
    const texts = this.#requirementsOf(toolchain).filter((text) => !toolchain.meets([text]));
    const names = texts.map((text) => parseRequirement(text)!.name);
    const below = packages.closure(names.filter((name) => packages.has(name)))
      .map(({ name }) => name).filter((name) => !names.includes(name) && !toolchain.meets([name]));
    return [...texts, ...below].map((text) => this.#queryOf(text));
  }

  /** Reads afresh what is installed for a compiler, and gives a toolchain that has it all. */
  #satisfying(toolchain: Toolchain): Toolchain | undefined {
    const requirements = this.#requirementsOf(toolchain);
    return [toolchain.prefersOpam, true]
      .map((prefersOpam) => assembleToolchain(toolchain.compiler, this.#request, { prefersOpam }))
      .find((each) => each.meets(requirements));
  }

  async #add(toolchain: Toolchain, provider: Provider): Promise<Toolchain | undefined> {
    const request = this.#request, { compiler } = toolchain;
    // What opam builds may clash with packages that were there, and then it must build those too.
    for (const prefersOpam of provider.hasBuiltPackages ? [false] : [toolchain.prefersOpam, true]) {
      const current = assembleToolchain(compiler, request, { prefersOpam });
      const unmet = this.#unmet(current);
      await (await provider.resolvePackages!(current, unmet, request)).install();
      const found = this.#satisfying(toolchain);
      if (found) return found;
    }
    // The install may have replaced a root with a newer build of its release.
    const newer = toolchain.root ? await this.#installedFrom(toolchain.source) : undefined;
    if (newer?.root && newer.root !== toolchain.root) {
      return this.#satisfying(newer) ?? await this.#add(newer, provider);
    }
  }

  /** The compiler from a source, if it is here and the constraints allow it. */
  async #installedFrom(source: string): Promise<Toolchain | undefined> {
    const request = this.#request, onPath = await compilerOnPath(request);
    if (onPath && sourceOf(onPath) === source && fits(onPath.config.version!, this.#constraint)) {
      return assembleToolchain(onPath, request);
    }
    for (const each of installedCompilers(request)) {
      if (each.source === source && fits(each.version, this.#constraint)) {
        return await toolchainAt(each.receipt, request);
      }
    }
  }

  async #anyInstalled(): Promise<Toolchain | undefined> {
    for (const { receipt, version } of installedCompilers(this.#request)) {
      if (!fits(version, this.#constraint)) continue;
      const found = this.#satisfying(await toolchainAt(receipt, this.#request));
      if (found) return found;
    }
  }

  async #move(provider: Provider): Promise<Toolchain | undefined> {
    const request = this.#request, { forTool } = this.#options;
    let to = await this.#installedFrom(provider.source);
    if (!to) {
      const packages = this.#requirementsOf({ identity: "" }).map((text) => this.#queryOf(text))
        .filter(({ name }) => !COMPILERS_OWN.test(name));
      const offer = await provider.resolveCompiler(
        { constraint: this.#constraint, packages },
        request,
      );
      to = await toolchainAt(await keepingDefault(offer.install, { request, forTool }), request);
    }
    return this.#satisfying(to) ?? await this.#add(to, provider);
  }

  /** Builds with another compiler, if a provider has said that the packages need one. */
  async #buildElsewhere(provider: Provider): Promise<Toolchain | undefined> {
    const needed = allOf(...this.#failures.map(({ needsCompiler }) => needsCompiler));
    if (!needed || !exampleOf(allOf(needed, this.#constraint)!)) return;
    const { within, forTool } = this.#options;
    const to = await openToolchain(this.#request, { constraint: allOf(needed, within), forTool });
    if (to.identity === this.#from.identity) return;
    return this.#satisfying(to) ?? await this.#add(to, provider);
  }
}

/**
 * Installs into the data home what a toolchain lacks of some requirements, such as `lwt.unix` and
 * `yojson >= 2.2`, and gives one that meets them all: perhaps another compiler, or the same with
 * its packages in another order. A move is said once, and later takes no process.
 *
 * @throws {DkError} With each provider's reason, and the command that would install them.
 */
export async function installPackages(
  toolchain: Toolchain,
  requirements: readonly string[],
  request: ToolchainRequest,
  options: InstallOptions = {},
): Promise<Toolchain> {
  const wrong = [...requirements, ...options.needs ?? []].find((text) => !parseRequirement(text));
  if (wrong !== undefined) {
    throw new DkError(`"${wrong}" is not the name of a findlib package`, {
      hint: 'Write it like "lwt.unix", or with a version like "yojson >= 2.2"',
    });
  }
  return await new Search(toolchain, [...requirements], request, options).run();
}

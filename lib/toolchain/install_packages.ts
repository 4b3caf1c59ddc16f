// Packages are sought in this order: prebuilt for the current compiler; prebuilt for another
// compiler, if the pin and the code allow it; built by opam. Changing the compiler is called a
// move. dk moves away from a user's own opam switch only if opam fails.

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
import { sourceOfPackage } from "./package_source.ts";
import { lockedConstraint, lockOf, withinPin } from "./pins.ts";
import { Unavailable } from "./providers/client.ts";
import { exampleOf } from "./providers/ocaml_versions.ts";
import type { PackageQuery, Provider } from "./providers/provider.ts";
import { isCompilersOwn, sourceOf } from "./sources.ts";
import { fits } from "./store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

const TAG = "dk-move-1";

/** What limits an install of packages. */
export interface InstallOptions {
  /** The constraint that the code puts on the compiler's version. */
  within?: string;
  /** The program's other requirements, which another compiler must also meet. */
  needs?: readonly string[];
  /** Never move to another compiler. */
  stay?: boolean;
  /**
   * The findlib names that the user wrote; by default, all. opam builds any other package only if
   * it is in dk's table or the user consents.
   */
  vouched?: readonly string[];
  /** The packages serve a tool: a move is not announced, and does not set the default compiler. */
  forTool?: boolean;
}

type Step = () => Promise<Toolchain | undefined>;

/** One attempt to get some packages. */
class Search {
  readonly #from: Toolchain;
  readonly #request: ToolchainRequest;
  readonly #options: InstallOptions;
  readonly #wanted: string[];
  readonly #failures: Unavailable[] = [];
  /** The requirements that the starting compiler's own release is unlikely to meet. */
  #causes: string[] = [];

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
      // Do not cache a move caused by a failed download from the compiler's own release, so that
      // the next run retries the download.
      const isLasting = !request.offline &&
        !(this.#causes.length === 0 && this.#failures[0]?.output);
      if (isLasting) writeCacheFile(memo, TAG, found.source);
      const causes = this.#causes.length > 0 ? this.#causes : unmet;
      const reason = `there is no built ${causes.join(" or ")} for OCaml ${from.version} here`;
      if (!this.#options.forTool) announceMove(found, reason, request);
    }
    return found;
  }

  async #install(mayMove: boolean): Promise<Toolchain | undefined> {
    const providers = (await import("./providers/providers.ts")).presentProviders();
    const built = providers.filter((provider) => provider.hasBuiltPackages);
    const builders = providers.filter((each) => !each.hasBuiltPackages && each.resolvePackages);
    const from = this.#from, locked = lockOf(this.#request)?.packages ?? {};
    const own = built.filter(({ source }) => source === from.source);
    this.#causes = this.#unmet(from)
      .filter(({ name, constraint }) => constraint || !own[0]?.mayHaveBuilt?.(name))
      .map(formatRequirement).sort();
    // Code that builds with one compiler is more likely to build with a newer than with an older.
    const isOlder = ({ series = "99" }: Provider): number =>
      Number(compareVersions(`${series}.99`, from.version) < 0);
    const others = (mayMove ? built : []).filter((provider) => !own.includes(provider))
      .sort((a, b) => isOlder(a) - isOlder(b));
    const add = (provider: Provider): Step => () => this.#add(from, provider);
    const moves = others.map((provider): Step => () => this.#move(provider));
    const buildsFirst = isInSwitch(from.compiler) ||
      this.#unmet(from).some(({ name }) => locked[name]?.source === "opam");
    const builds = builders.map((builder): Step => async () => {
      const base = await this.#withBuiltPart(buildsFirst ? own : [...own, ...others]);
      return this.#satisfying(base) ?? await this.#add(base, builder);
    });
    return await this.#firstOf([
      ...own.map(add),
      ...buildsFirst ? [...builds, ...moves] : [...moves, ...builds],
      ...mayMove ? builders.map((provider) => () => this.#buildElsewhere(provider)) : [],
    ]);
  }

  async #firstOf(steps: readonly Step[]): Promise<Toolchain | undefined> {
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

  /** Installs the packages that are available prebuilt, so that opam builds only the rest. */
  async #withBuiltPart(providers: readonly Provider[]): Promise<Toolchain> {
    const from = this.#from, locked = lockOf(this.#request)?.packages ?? {};
    const names = this.#unmet(from)
      .filter(({ name }) => !from.packages.has(name) && locked[name]?.source !== "opam")
      .filter(({ name, constraint }) => constraint === undefined || Object.hasOwn(locked, name))
      .map(({ name }) => name);
    const partOf = (provider: Provider): string[] =>
      names.filter((name) => provider.mayHaveBuilt?.(name));
    const own = providers.find(({ source }) => source === from.source);
    // Move only to a compiler with more of the packages prebuilt. Do not move if opam has already
    // built one of them here, as it would have to be built again.
    const built = assembleToolchain(from.compiler, this.#request, { prefersOpam: true });
    const hasBuilt = [...this.#wanted, ...this.#options.needs ?? []].some((text) => {
      const { name } = parseRequirement(text)!, { packages } = built;
      return packages.has(name) &&
        sourceOfPackage(packages.closure([name]).at(-1)!, built) === "opam";
    });
    const toBeat = hasBuilt ? Infinity : own ? partOf(own).length : 0;
    const parts = providers.map((provider) => ({ provider, part: partOf(provider) }))
      .filter(({ provider, part }) => part.length > (provider === own ? 0 : toBeat))
      .sort((a, b) => b.part.length - a.part.length);
    const steps = parts.map(({ provider, part }): Step => () => {
      const search = new Search(from, part, this.#request, { ...this.#options, needs: [] });
      return provider.source === from.source ? search.#add(from, provider) : search.#move(provider);
    });
    const known = this.#failures.length, base = await this.#firstOf(steps);
    this.#failures.length = known;
    return base ?? from;
  }

  get #constraint(): string | undefined {
    return withinPin(this.#request, this.#options.within);
  }

  /**
   * A toolchain other than the starting one must also have the packages that the program already
   * uses.
   */
  #requirementsOf(toolchain: Toolchain | undefined): string[] {
    const others = toolchain?.identity === this.#from.identity ? [] : this.#options.needs ?? [];
    return [...new Set([...this.#wanted, ...others])];
  }

  #queryOf(text: string, provider?: Provider): PackageQuery {
    const { name, constraint } = parseRequirement(text)!;
    // The lock holds the version in a package's META file, which may differ from the release's
    // version number. A release has only one version anyway, and it is checked after the install.
    const isAsLocked = provider?.hasBuiltPackages &&
      lockOf(this.#request)?.packages[name]?.source === provider.source;
    return {
      name,
      constraint: allOf(constraint, isAsLocked ? undefined : lockedConstraint(name, this.#request)),
      vouched: this.#options.vouched?.includes(name) ?? true,
    };
  }

  /**
   * The requirements that a toolchain does not meet, and their dependencies that differ from the
   * lock.
   */
  #unmet(toolchain: Toolchain, provider?: Provider): PackageQuery[] {
    const { packages } = toolchain;
    const texts = this.#requirementsOf(toolchain).filter((text) => !toolchain.meets([text]));
    const names = texts.map((text) => parseRequirement(text)!.name);
    const below = packages.closure(names.filter((name) => packages.has(name)))
      .map(({ name }) => name).filter((name) => !names.includes(name) && !toolchain.meets([name]));
    return [...texts, ...below].map((text) => this.#queryOf(text, provider));
  }

  /**
   * Rereads the packages installed for a compiler, and returns a toolchain if they meet every
   * requirement.
   */
  #satisfying(toolchain: Toolchain): Toolchain | undefined {
    const requirements = this.#requirementsOf(toolchain);
    return [toolchain.prefersOpam, true]
      .map((prefersOpam) => assembleToolchain(toolchain.compiler, this.#request, { prefersOpam }))
      .find((each) => each.meets(requirements));
  }

  async #add(toolchain: Toolchain, provider: Provider): Promise<Toolchain | undefined> {
    const request = this.#request, { compiler } = toolchain;
    // What opam builds may clash with packages that were already installed. The second pass has
    // opam build those too.
    for (const prefersOpam of provider.hasBuiltPackages ? [false] : [toolchain.prefersOpam, true]) {
      const current = assembleToolchain(compiler, request, { prefersOpam });
      const unmet = this.#unmet(current, provider);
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

  /** The compiler from a source, if it is installed and the constraints allow its version. */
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
      const packages = this.#requirementsOf(undefined)
        .map((text) => this.#queryOf(text, provider))
        .filter(({ name }) => !isCompilersOwn(name));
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
 * `yojson >= 2.2`, and returns a toolchain that meets them all. That may have another compiler, or
 * the same one with another search order of packages. A move to another compiler is announced once
 * and cached, so later runs start no process for it.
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

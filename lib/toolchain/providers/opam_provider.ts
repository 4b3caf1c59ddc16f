// opam builds from source what no provider has prebuilt: packages for any compiler, and a compiler
// as a last resort. Each compiler has an opam root of its own in the data home.

import { checksum } from "../../base/cache_file.ts";
import { log } from "../../base/log.ts";
import type { Finished } from "../../base/process.ts";
import {
  type Addition,
  extendInstallation,
  installOnce,
  lockInstallation,
} from "../store/install_once.ts";
import { fits, packagesName, readReceipt, type Receipt } from "../store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "../toolchain.ts";
import { hasApt } from "./apt.ts";
import { attempt, failureOf, insist, permitDownload, Unavailable } from "./client.ts";
import { exampleOf } from "./ocaml_versions.ts";
import { buildEnvOf } from "./opam_build_env.ts";
import { consentToCompiler, consentToPackages } from "./opam_consent.ts";
import { type OpamPlan, planWithOpam, systemPackagesOf } from "./opam_plan.ts";
import { OpamRoot } from "./opam_root.ts";
import { canHaveOpam, ensureOpam, findOpam, type OpamTools } from "./opam_tools.ts";
import type { CompilerOffer, PackageOffer, PackageQuery, Provider } from "./provider.ts";
import { debianPackageOf } from "./provider_names.ts";
import { addSystemPackages } from "./system_packages.ts";

/** The series that existing dk projects target. */
const DEFAULT_SERIES = "4.14";

/** What opam prints for each package that fails: its name and version, and its build's output. */
const BUILD_REPORT =
  /^#=== ERROR while \w+ (\S+) =+#\n(?:# .*\n)*### output ###\n((?:#(?!=).*\n)*)/gm;

/** The usual series that meets a constraint, or the exact version if that is what it asks for. */
function versionFor(constraint: string | undefined): string {
  if (constraint === undefined) return DEFAULT_SERIES;
  const exact = /^=?\s*([\d.]+)$/.exec(constraint)?.[1];
  return exact ?? (exampleOf(constraint) ?? constraint).replace(/^(\d+\.\d+).*/, "$1");
}

async function buildCompiler(
  constraint: string | undefined,
  request: ToolchainRequest,
): Promise<Receipt> {
  const wanted = versionFor(constraint);
  const build = async (part: string): Promise<Addition> => {
    permitDownload("OCaml", request);
    const root = new OpamRoot(part, await ensureOpam(request));
    log.info(`Building OCaml ${wanted} with opam in ${request.dataHome}; this takes minutes`);
    await root.initialise();
    const version = (await root.versionsOf("ocaml-base-compiler"))
      .findLast((each) => /^[\d.]+$/.test(each) && fits(each, wanted) && fits(each, constraint));
    if (!version) throw new Unavailable(`opam has no OCaml ${constraint ?? wanted}`);
    const install = root.command("install", `ocaml-base-compiler.${version}`);
    await insist(`Building OCaml ${version}`, install);
    const { site } = root, stdlib = `${site.roots[0]}/ocaml`;
    return {
      site: { ...site, roots: [...site.roots, stdlib] },
      compiler: { provider: "opam", version, stdlib },
    };
  };
  const name = `ocaml-opam-${wanted}`, receipt = await installOnce(name, request, build);
  if (fits(receipt.compiler!.version, constraint)) return receipt;
  // The constraint excludes the installed release of the series, which other scripts still use.
  return await installOnce(`${name}-${checksum(constraint ?? "")}`, request, build);
}

/**
 * An error that names the failed packages, with the output of the first, which may explain the
 * rest. It names the compiler too, which may not be the one that the search began with.
 */
function buildFailure(step: string, finished: Finished, { version }: Toolchain): Unavailable {
  const reports = [...finished.stderr.matchAll(BUILD_REPORT)];
  if (reports.length === 0) return failureOf(step, finished);
  const { output } = failureOf(step, { ...finished, stderr: reports[0]![2]! });
  const names = reports.map(([, name]) => name).join(", ");
  return new Unavailable(`opam could not build ${names} with OCaml ${version}`, { output });
}

/** Builds packages for one toolchain. */
class PackageBuilder {
  readonly #name: string;
  readonly #request: ToolchainRequest;
  readonly #tools: OpamTools;
  #toolchain: Toolchain;
  #part = "";

  constructor(toolchain: Toolchain, request: ToolchainRequest, tools: OpamTools) {
    this.#name = packagesName("opam", toolchain);
    this.#toolchain = toolchain;
    this.#request = request;
    this.#tools = tools;
  }

  /** Creates the opam root if there is none, and asks opam what it would build. */
  async plan(wanted: readonly PackageQuery[]): Promise<OpamPlan> {
    const request = this.#request;
    let created: OpamRoot | undefined;
    const receipt = await extendInstallation(this.#name, request, async (part, before) => {
      if (before) return;
      this.#part = part;
      created = await this.#create();
      return { site: created.site };
    });
    this.#part = receipt!.parts[0]!;
    using _ = await lockInstallation(this.#name, request.dataHome);
    const root = created ?? this.#open(), context = { compiler: this.#toolchain.version, request };
    await root.refreshIfStale();
    try {
      return await planWithOpam(root, wanted, context);
    } catch (error) {
      if (!(error instanceof Unavailable) || !await root.refresh()) throw error;
      return await planWithOpam(root, wanted, context);
    }
  }

  async install(plan: OpamPlan, what: string): Promise<void> {
    const { dataHome } = this.#request, count = plan.builds.size;
    if (count === 0) return;
    using _ = await lockInstallation(this.#name, dataHome);
    const system = await systemPackagesOf(this.#open(), plan);
    if (hasApt()) await this.#addDebs(system);
    const size = count > 2 ? ` (${count} packages; this may take minutes)` : "";
    log.info(`Building ${what} with opam in ${dataHome}${size}`);
    const step = `Building ${what} with opam`;
    const finished = await attempt(step, this.#open().command("install", "--", ...plan.atoms));
    if (finished.success) return;
    const error = buildFailure(step, finished, this.#toolchain);
    if (system.length > 0 && !hasApt()) {
      error.advice = `The build needs these packages of the system: ${system.join(" ")}`;
    }
    throw error;
  }

  #open(): OpamRoot {
    const env = buildEnvOf(this.#toolchain, { part: this.#part, request: this.#request });
    return new OpamRoot(this.#part, this.#tools, env);
  }

  async #create(): Promise<OpamRoot> {
    const root = this.#open(), version = this.#toolchain.version.replace(/[+~].*/, "");
    log.info("Fetching opam's repository");
    await root.initialise();
    // Without a version, opam may choose the ocaml-system package of another compiler.
    const isListed = (await root.versionsOf("ocaml-system")).includes(version);
    const atom = isListed ? `ocaml-system.${version}` : "ocaml-system";
    await insist("Making an opam switch", root.command("switch", "set-invariant", atom));
    return root;
  }

  /** Installs C libraries with apt, and compiler-libs where Debian packages that separately. */
  async #addDebs(names: readonly string[]): Promise<void> {
    const { release, packages } = this.#toolchain;
    const lacksOwn = release !== undefined && !packages.has("compiler-libs");
    const debs = [...names, ...lacksOwn ? [debianPackageOf("compiler-libs", release)!] : []];
    if (debs.length === 0) return;
    this.#toolchain = await addSystemPackages(this.#toolchain, debs, this.#request);
  }
}

/** opam, which dk installs where the machine has none. */
export const opamProvider: Provider = {
  source: "opam",
  hasBuiltPackages: false,
  isPresent: canHaveOpam,
  resolveCompiler({ constraint }, request): Promise<CompilerOffer> {
    consentToCompiler(request);
    const install = (): Promise<Receipt> => buildCompiler(constraint, request);
    return Promise.resolve({ version: versionFor(constraint), install });
  },
  async resolvePackages(toolchain, wanted, request): Promise<PackageOffer> {
    const what = wanted.map(({ name }) => name).join(", ");
    const hasOpam = Boolean(findOpam() ?? readReceipt(packagesName("opam", toolchain), request));
    consentToPackages(wanted, { request, hasOpam });
    permitDownload(what, request);
    const builder = new PackageBuilder(toolchain, request, await ensureOpam(request));
    const plan = await builder.plan(wanted);
    return { install: () => builder.install(plan, what) };
  },
};

import type { Place } from "../../base/errors.ts";
import {
  allOf,
  formatRequirement,
  parseRequirement,
  type Requirement,
  satisfies,
} from "../../base/versions.ts";
import { packageForModule } from "../../toolchain/findlib/package_table.ts";
import { rewritersFor } from "../../toolchain/findlib/rewriter_table.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import type { Content } from "../source_reader.ts";
import type { Outline } from "../syntax/outline.ts";
import { Draft, Module, type Site } from "./draft.ts";
import type { Externals } from "./external_shape.ts";

type Text = Pick<Content, "hash" | "bytes">;

/** Asks the compiler for the interface of some code that may use the named packages. */
export type Infer = (
  code: string,
  packages: readonly string[],
) => Promise<Text | undefined>;

/** A package that is not installed, or not in a version that will do. */
export interface PackageNeed extends Requirement {
  /**
   * Who names the package: the user, in a source or the project file; only a Them library; or
   * nobody (`index`), because dk inferred it from a module name or from ppx syntax.
   */
  readonly namedBy: "user" | "them" | "index";
  /** The first place in a source that needs it. */
  readonly place?: Place;
}

/** How sure it is that a package is needed. Only the surest are installed after a pass. */
const Certainty = {
  /** The distribution's package index lists it for a module name that did not resolve. */
  Guessed: 0,
  /**
   * Every mention follows an `open` of a module whose members are unknown, such as a missing
   * package's, and so may mean one of those members.
   */
  Doubtful: 1,
  Sure: 2,
} as const;

interface Demand {
  need: PackageNeed;
  readonly drafts: Set<Draft>;
  certainty: number;
}

/** What {@linkcode PackageNeeds} works with. */
export interface PackageContext {
  toolchain: Toolchain;
  /** The packages that the project file names, each perhaps with a version. */
  packages: readonly string[];
  infer: Infer;
  outline(text: Text): Promise<Outline>;
  /** The packages that could not be installed, and are not to be asked for again. */
  unavailable: ReadonlyMap<string, unknown>;
}

const COMPILERS_OWN =
  /^[@%](ocaml\.|(warning|warnerror|alert|deprecated|inline|inlined|unboxed|boxed|untagged|noalloc|immediate|tailcall|specialise|local|unrolled|extension_constructor)$)/;

/** Modules of a newer standard library. They call for a newer compiler, and not for a package. */
export const NEWER_STDLIB: RegExp = /^(Domain|Effect|Dynarray|Pair|Iarray|Pqueue|Type|Repr)$/;

/** Knows which package provides what, and gathers those that must be installed. */
export class PackageNeeds implements Externals {
  readonly toolchain: Toolchain;
  readonly nowhere: Site = {
    draft: new Draft(new Module("", "generated"), undefined, true),
    line: 0,
  };
  readonly #context: PackageContext;
  /** The packages of the project file, each with its constraint. */
  readonly #ofProject: Map<string, string | undefined> = new Map();
  /** The packages that sources have named so far. */
  readonly #named: Set<string> = new Set();
  readonly #met: Map<string, string | undefined> = new Map();
  readonly #demands: Map<string, Demand> = new Map();

  constructor(context: PackageContext) {
    this.toolchain = context.toolchain;
    this.#context = context;
    for (const text of context.packages) {
      const { name, constraint } = parseRequirement(text) ?? { name: text };
      this.#ofProject.set(name, allOf(this.#ofProject.get(name), constraint));
    }
  }

  /** The sources that need a package which could not be installed. */
  get stranded(): Set<Draft> {
    const names = [...this.#context.unavailable.keys()];
    return new Set(names.flatMap((name) => [...this.#demands.get(name)?.drafts ?? []]));
  }

  /** What to install before analysing again. */
  get missing(): PackageNeed[] {
    const { stranded } = this;
    const open = [...this.#demands.values()].filter(({ need, drafts }) =>
      !this.#context.unavailable.has(need.name) && !drafts.isSubsetOf(stranded)
    );
    const surest = Math.max(...open.map(({ certainty }) => certainty));
    return open.filter(({ certainty }) => certainty === surest).map(({ need }) => need);
  }

  /** The requirements that the current compiler meets, and that any replacement must meet too. */
  get met(): string[] {
    return [...this.#met].map(([name, constraint]) => formatRequirement({ name, constraint }));
  }

  /** The package for a module name, installed or not. A package that is named explicitly wins. */
  providerOf(name: string): string | undefined {
    const { packages } = this.toolchain;
    const named = [...this.#ofProject.keys(), ...this.#named]
      .find((each) => packages.has(each) && packages.unitsOf(each).has(name));
    if (named) return named;
    const known = NEWER_STDLIB.test(name) ? undefined : packageForModule(name);
    return known && packages.has(known) ? known : packages.providerOf(name) ?? known;
  }

  /** Tells whether a source or the project file names a package, or one of its subpackages. */
  isNamed(name: string): boolean {
    return [...this.#ofProject.keys(), ...this.#named].some((each) =>
      `${each}.`.startsWith(`${name}.`)
    );
  }

  /** Tells whether a package is installed in a suitable version, and records a demand if not. */
  #has({ name, constraint: own }: Requirement, site: Site, isNamed: boolean): boolean {
    const { packages } = this.toolchain, { draft, line, doubtful = false } = site;
    const known = this.#demands.get(name);
    const constraint = allOf(
      known?.need.constraint ?? this.#met.get(name),
      this.#ofProject.get(name),
      own,
    );
    const version = (): string => packages.closure([name]).find((p) => p.name === name)!.version;
    if (packages.has(name) && (!constraint || satisfies(version(), constraint))) {
      this.#met.set(name, constraint);
      return true;
    }
    this.#met.delete(name);
    const byUser = this.#ofProject.has(name) || (isNamed && draft.module.origin !== "them");
    const namedBy = byUser || known?.need.namedBy === "user"
      ? "user"
      : isNamed
      ? "them"
      : known?.need.namedBy ?? "index";
    this.#demands.set(name, {
      need: { name, constraint, namedBy, place: known?.need.place ?? draft.placeAt(line) },
      drafts: (known?.drafts ?? new Set()).add(draft),
      certainty: Math.max(doubtful ? Certainty.Doubtful : Certainty.Sure, known?.certainty ?? 0),
    });
    return false;
  }

  /** Notes that `site` mentions a module of a package. */
  require(name: string, site: Site): void {
    const { draft, line, wantsWhole } = site;
    if (draft === this.nowhere.draft || !this.#has({ name }, site, false)) return;
    if (!draft.packages.has(name)) draft.packages.set(name, line);
    // Bundled code names a package only for its C stubs, which every target can have, so the
    // package is not linked whole.
    if (wantsWhole && draft.module.origin !== "bundled") draft.wholePackages.add(name);
  }

  /** Notes that `site` names a package: a rewriter to apply, or a library to link whole. */
  requireByName(requirement: Requirement, site: Site): void {
    const { name } = requirement, isInstalled = this.#has(requirement, site, true);
    if (this.toolchain.packages.isRewriter(name)) return void site.draft.rewriters.add(name);
    this.#named.add(name);
    if (isInstalled) this.require(name, { ...site, wantsWhole: true });
  }

  /** The rewriters that a source's extensions and attributes imply, plus those named explicitly. */
  rewritersOf(syntax: readonly string[], draft: Draft): string[] {
    if (syntax.every((name) => COMPILERS_OWN.test(name))) return [...draft.rewriters];
    const ofProject = draft.module.origin === "you" ? [...this.#ofProject.keys()] : [];
    const named = [
      ...draft.rewriters,
      ...ofProject.filter((name) => this.toolchain.packages.isRewriter(name)),
    ];
    return [...named, ...rewritersFor(syntax, { named, packages: draft.packages.keys() })];
  }

  requireRewriter(name: string, draft: Draft): void {
    draft.rewriters.add(name);
    this.#has({ name }, { draft, line: 0 }, false);
  }

  /**
   * Records a guess at the package for an unknown module. It is installed only as a last resort.
   */
  suggest(name: string, site: Site): void {
    if (this.#demands.has(name) || this.#has({ name }, site, false)) return;
    this.#demands.get(name)!.certainty = Certainty.Guessed;
  }

  /** Demands the project file's packages, since one of them may provide an unknown name. */
  noteUnknown({ draft, line }: Site): void {
    for (const name of this.#ofProject.keys()) this.#has({ name }, { draft, line }, false);
  }

  /** The interface of some code, unless its package is missing or the compiler refuses it. */
  async interfaceOf(code: string, packageName: string | undefined): Promise<Text | undefined> {
    const { infer, toolchain } = this.#context;
    if (!packageName) return await infer(code, []);
    if (toolchain.packages.has(packageName)) return await infer(code, [packageName]);
  }

  async infer(code: string, packageName: string | undefined): Promise<Outline | undefined> {
    const answer = await this.interfaceOf(code, packageName);
    return answer && await this.#context.outline(answer);
  }
}

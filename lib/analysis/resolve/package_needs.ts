import { packageForModule, rewritersFor } from "../../toolchain/findlib/package_table.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { Draft, Module, type Site } from "./draft.ts";
import type { Externals } from "./external_shape.ts";
import type { Outline } from "../syntax/outline.ts";

/** Asks the compiler for the interface of some code that may use the named packages. */
export type Infer = (code: string, packages: readonly string[]) => Promise<Outline | undefined>;

const COMPILERS_OWN =
  /^[@%](ocaml\.|(warning|warnerror|alert|deprecated|inline|inlined|unboxed|boxed|untagged|noalloc|immediate|tailcall|specialise|local|unrolled|extension_constructor)$)/;

/** Tells a preprocessor from a library, by the convention that findlib names follow. */
export function isRewriter(packageName: string): boolean {
  return /(^|[._-])ppx([._-]|$)/.test(packageName) && !/runtime|[._-]lib$/.test(packageName);
}

/** Knows which package provides what, and gathers those that must be installed. */
export class PackageNeeds implements Externals {
  readonly toolchain: Toolchain;
  readonly nowhere: Site = {
    draft: new Draft(new Module("", "generated"), undefined, true),
    line: 0,
  };
  readonly #named: readonly string[];
  readonly #infer: Infer;
  readonly #missing: Set<string> = new Set();
  readonly #perhapsMissing: Set<string> = new Set();

  /** `named` are the packages that the project file names. */
  constructor(toolchain: Toolchain, named: readonly string[], infer: Infer) {
    this.toolchain = toolchain;
    this.#named = named;
    this.#infer = infer;
  }

  /**
   * What to install before analysing again. A name that follows the opening of a missing package
   * may be one of its members, so such names wait until nothing else is missing.
   */
  get missing(): string[] {
    return [...this.#missing.size > 0 ? this.#missing : this.#perhapsMissing];
  }

  /** The package for a module name, installed or not. */
  providerOf(name: string): string | undefined {
    const { packages } = this.toolchain;
    const known = packageForModule(name);
    return this.#named.find((named) => packages.has(named) && packages.unitsOf(named).has(name)) ??
      (known && packages.has(known) ? known : packages.providerOf(name) ?? known);
  }

  require(name: string, { draft, line, doubtful }: Site): void {
    if (draft === this.nowhere.draft) return;
    if (!this.toolchain.packages.has(name)) {
      (doubtful ? this.#perhapsMissing : this.#missing).add(name);
    } else if (!draft.packages.has(name)) draft.packages.set(name, line);
  }

  requireRewriter(name: string, draft: Draft): void {
    draft.rewriters.add(name);
    if (!this.toolchain.packages.has(name)) this.#missing.add(name);
  }

  /** Adds the rewriters that a source's extensions and attributes ask for. */
  requireRewriters(syntax: readonly string[], draft: Draft): void {
    if (syntax.every((name) => COMPILERS_OWN.test(name))) return;
    const named = draft.module.origin === "you" ? this.#named.filter(isRewriter) : [];
    for (const name of [...rewritersFor(syntax), ...named]) this.requireRewriter(name, draft);
  }

  /** Notes an unknown name, which a package that the project file names may provide. */
  noteUnknown(): void {
    for (const name of this.#named) {
      if (!this.toolchain.packages.has(name)) this.#missing.add(name);
    }
  }

  async infer(code: string, packageName: string | undefined): Promise<Outline | undefined> {
    if (!packageName) return await this.#infer(code, []);
    if (this.toolchain.packages.has(packageName)) return await this.#infer(code, [packageName]);
  }
}

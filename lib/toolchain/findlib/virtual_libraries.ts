// A virtual library, such as digestif, has interfaces but no code; a program must link exactly one
// of its implementations. META cannot say so. Dune does, in the `dune-package` file beside it.

import { readTextIfExists } from "../../base/files.ts";
import { dirname } from "../../base/path.ts";
import { type FindlibCatalog, PROGRAM } from "./findlib_catalog.ts";

/** Reads which installed libraries are virtual, and what implements them. */
export class VirtualLibraries {
  readonly #catalog: FindlibCatalog;
  readonly #observe: (path: string) => void;
  readonly #stanzas = new Map<string, string[]>();

  /** `observe` is called with each file before it is read. */
  constructor(catalog: FindlibCatalog, observe: (path: string) => void) {
    this.#catalog = catalog;
    this.#observe = observe;
  }

  /** The default implementation of a library, if it is virtual and has one. */
  defaultOf(name: string): string | undefined {
    const entry = this.#catalog.find(name);
    if (!entry || this.#catalog.archives(entry, ["byte", ...PROGRAM]).length > 0) return;
    return this.#field(name, "default_implementation");
  }

  /**
   * Maps each virtual library in `names` to its implementation in `names`, or else to its default.
   */
  implementationsFor(names: readonly string[]): Map<string, string> {
    const chosen = new Map<string, string>();
    const pending = [...names];
    for (const name of pending) {
      const entry = this.#catalog.find(name);
      if (!entry?.source || this.#catalog.archives(entry, ["byte", ...PROGRAM]).length > 0) {
        continue;
      }
      if (!/\(kind\s+virtual\)|\(virtual\b/.test(this.#stanza(name))) continue;
      const implementation = names.find((other) => this.#field(other, "implements") === name) ??
        this.defaultOf(name);
      if (!implementation) continue;
      chosen.set(name, implementation);
      // An implementation may itself need a virtual library.
      const needs = this.#field(implementation, "requires")?.split(/\s+/) ?? [];
      pending.push(...needs.filter((needed) => !pending.includes(needed)));
    }
    return chosen;
  }

  #field(name: string, field: string): string | undefined {
    return new RegExp(`\\(${field}\\s+([^()]+)\\)`).exec(this.#stanza(name))?.[1]?.trim();
  }

  /** A library's stanza in `dune-package`, or "" if Dune did not install the library. */
  #stanza(name: string): string {
    const source = this.#catalog.find(name)?.source;
    if (!source?.file.endsWith("/META")) return "";
    const path = `${dirname(source.file)}/dune-package`;
    if (!this.#stanzas.has(path)) {
      this.#observe(path);
      this.#stanzas.set(path, (readTextIfExists(path) ?? "").split(/^\(library\b/m).slice(1));
    }
    return this.#stanzas.get(path)!.find((text) => /\(name\s+(\S+)\)/.exec(text)?.[1] === name) ??
      "";
  }
}

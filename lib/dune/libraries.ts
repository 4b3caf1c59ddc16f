// Finds the libraries that a stanza needs, and which of them the workspace defines itself. Dune
// does the real resolution. This only lets dk install the external ones in one step, since Dune
// reports missing libraries one at a time.

import type { Place } from "../base/errors.ts";
import { descendantsOf, fieldOf, headOf, type Sexp, wordsOf } from "./sexp.ts";
import type { SourceTree, Stanza } from "./source_tree.ts";

const NAMING_FIELDS = [
  "libraries",
  "ppx_runtime_libraries",
  "implements",
  "default_implementation",
];
/** Libraries that need no install: they come with the compiler, or Dune emulates them. */
const BUILT_IN = /^(bigarray|bytes|compiler-libs|dynlink|stdlib|str|threads|unix)(\.|$)/;

/** What some stanzas need, directly or through the workspace's own libraries. */
export interface Closure {
  /** The stanzas themselves, and then the workspace's libraries. */
  readonly stanzas: readonly Stanza[];
  /** The findlib packages that must be installed, each with the first place that names it. */
  readonly packages: ReadonlyMap<string, Place>;
}

function rewritersOf({ sexp }: Stanza): Sexp[] {
  const field = fieldOf(sexp, "preprocess");
  return (field ? descendantsOf(field) : [])
    .filter((each) => /^(staged_)?pps$/.test(headOf(each) ?? ""))
    .flatMap(({ items }) => {
      const flags = items.findIndex(({ atom }) => atom === "--");
      return items.slice(1, flags < 0 ? undefined : flags);
    });
}

/** The names of the libraries and rewriters without which a stanza cannot be built. */
export function librariesOf(stanza: Stanza): Sexp[] {
  const named = NAMING_FIELDS.flatMap((name) => fieldOf(stanza.sexp, name)?.items.slice(1) ?? [])
    .flatMap((item) => headOf(item) === "re_export" ? item.items.slice(1) : item);
  return [...named, ...rewritersOf(stanza)].filter(({ atom }) => /^\w[\w.+-]*$/.test(atom ?? ""));
}

/** The libraries that a workspace defines, by the names under which stanzas can use them. */
class LocalLibraries {
  readonly #tree: SourceTree;
  readonly #byName: Map<string, Stanza[]> = new Map();
  readonly #renamed: Map<string, string> = new Map();

  constructor(tree: SourceTree) {
    this.#tree = tree;
    for (const { stanzas, project } of tree.contents.folders) {
      for (const stanza of stanzas) {
        const words = (name: string): string[] => wordsOf(stanza.sexp, name);
        if (stanza.kind === "deprecated_library_name") {
          this.#renamed.set(words("old_public_name").join(), words("new_public_name").join());
        }
        if (stanza.kind !== "library") continue;
        for (
          const key of [
            ...words("public_name"),
            ...words("name").map((n) => `${project} ${n}`),
          ]
        ) {
          this.#byName.set(key, [...this.#byName.get(key) ?? [], stanza]);
        }
      }
    }
  }

  /** The stanzas that define what `user` calls `name`. There are several under `enabled_if`. */
  find(name: string, user: Stanza): readonly Stanza[] {
    const project = this.#tree.folder(user.dir)?.project ?? "";
    return this.#byName.get(`${project} ${name}`) ??
      this.#byName.get(this.#renamed.get(name) ?? name) ?? [];
  }

  closure(wanted: readonly Stanza[]): Closure {
    const stanzas = new Set(wanted), packages = new Map<string, Place>();
    for (const stanza of stanzas) {
      // A conditional stanza may be disabled, so its packages are installed only if Dune misses
      // them.
      const isCertain = !fieldOf(stanza.sexp, "enabled_if") &&
        !(wanted.includes(stanza) && fieldOf(stanza.sexp, "optional"));
      for (const mention of librariesOf(stanza)) {
        const name = mention.atom!, local = this.find(name, stanza);
        for (const library of local) stanzas.add(library);
        if (local.length === 0 && isCertain && !BUILT_IN.test(name) && !packages.has(name)) {
          packages.set(name, this.#tree.placeOf(stanza.file, mention));
        }
      }
    }
    return { stanzas: [...stanzas], packages };
  }
}

const LIBRARIES: WeakMap<SourceTree, LocalLibraries> = new WeakMap();

/** The transitive library dependencies of some stanzas. This walks the whole workspace. */
export function closureOf(tree: SourceTree, wanted: readonly Stanza[]): Closure {
  if (!LIBRARIES.has(tree)) LIBRARIES.set(tree, new LocalLibraries(tree));
  return LIBRARIES.get(tree)!.closure(wanted);
}

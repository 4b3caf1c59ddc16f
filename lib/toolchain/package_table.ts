const MODULES = new Map([["Yojson", "yojson"], ["Lwt", "lwt"], ["Lwt_main", "lwt.unix"]]);

/** The modules whose packages dk installs unasked. */
export const KNOWN_MODULES: Iterable<string> = [...MODULES.keys()];

/** The findlib package that provides a top-level module, by dk's table. */
export function packageForModule(name: string): string | undefined {
  return MODULES.get(name);
}

/** The rewriters, by findlib name, for items such as `%lwt` and `@deriving.show`. */
export function rewritersFor(syntax: readonly string[]): string[] {
  return syntax.includes("%lwt") ? ["lwt_ppx"] : [];
}

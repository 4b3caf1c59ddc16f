// ppx_custom_printf rewrites format strings such as `!"%{Date} %{sexp: Id.t list}"`. They are no
// extension nodes, and the modules that they use stand inside the string.

import type { Token } from "./lexer.ts";

/** The name of such a string in `Outline.syntax`. */
export const CUSTOM_FORMAT = "!format";

const CONVERSION = /%%|%[-+ #\d]*\{([^%}]*)\}/g;
const PATH = /(?<![\w'`.])[A-Z][\w']*(?:\.[A-Z][\w']*)*/g;

/**
 * The module paths that the conversions of a string after `!` name. Returns `undefined` if it has
 * no such conversion, as `!` may be the source's own operator on strings.
 */
export function modulesInFormat({ text }: Token): string[] | undefined {
  const conversions = [...text.matchAll(CONVERSION)].flatMap(([, inside]) => inside ?? []);
  if (conversions.length > 0) return conversions.flatMap((inside) => inside.match(PATH) ?? []);
}

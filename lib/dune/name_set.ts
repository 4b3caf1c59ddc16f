import { headOf, type Sexp } from "./sexp.ts";

const DEEPEST = 32;
const MOST_STARS = 4;

function matchesGlob(glob: string, name: string): boolean {
  // Many stars could make the match take exponential time.
  if (!/[*?{[]/.test(glob) || glob.split(/\*+/).length > MOST_STARS + 1) return false;
  const source = glob.replace(/[.+^$()|\\]/g, "\\$&").replace(/\*+/g, ".*").replaceAll("?", ".")
    .replace(/\{([^{}]*)\}/g, (_, choices) => `(${choices.replaceAll(",", "|")})`)
    .replaceAll("[!", "[^");
  try {
    return new RegExp(`^${source}$`).test(name);
  } catch {
    // Dune reports a malformed pattern.
    return false;
  }
}

/**
 * Tells whether a name is in a set as Dune writes them, such as `:standard \ test*` in `(dirs …)`.
 * `isStandard` says whether `:standard` has the name.
 */
export function isInSet(
  set: readonly Sexp[],
  { name, isStandard }: { name: string; isStandard: boolean },
): boolean {
  function hasAny(items: readonly Sexp[], depth: number): boolean {
    const minus = items.findIndex(({ atom }) => atom === "\\");
    if (depth > DEEPEST) return false;
    if (minus < 0) return items.some((item) => has(item, depth + 1));
    return hasAny(items.slice(0, minus), depth + 1) && !hasAny(items.slice(minus + 1), depth + 1);
  }
  function has(item: Sexp, depth: number): boolean {
    const { atom, items } = item;
    if (atom === ":standard") return isStandard;
    if (atom !== undefined) return atom === name || matchesGlob(atom, name);
    if (headOf(item) === "not") return !hasAny(items.slice(1), depth);
    if (headOf(item) === "and") return items.slice(1).every((each) => hasAny([each], depth));
    return hasAny(headOf(item) === "or" ? items.slice(1) : items, depth);
  }
  return hasAny(set, 0);
}

// URLs as users write them, which may be malformed or hold a variable.

/** In a URL, stands for the ABI of this machine. */
export const ABI_VARIABLE = "@DKML_TARGET_ABI@";

/** The first branch is for a malformed URL, whose password has a `/` and so reads as a bad port. */
const CREDENTIALS = /(?<=([a-z]*):\/\/)(?:[^/@\s]*:(?!\d*\/)[^/@\]\s]*\/\S*|[^/]*)@/gi;

/**
 * Replaces the `name:password@` of each URL in `text`. As in a URL parser, that reaches up to the
 * last `@` before the path.
 *
 * @param options.schemes Matches the scheme of the URLs to change. The default is all.
 */
export function replaceCredentials(
  text: string,
  replacement: string,
  { schemes = /^/ }: { schemes?: RegExp } = {},
): string {
  // The variable's own `@`s are masked by a filler of the same length, so that offsets agree.
  const masked = text.replaceAll(ABI_VARIABLE, "_".repeat(ABI_VARIABLE.length));
  return [...masked.matchAll(CREDENTIALS)].filter(([, scheme]) => schemes.test(scheme!))
    .reduceRight(
      (rest, { 0: { length }, index }) =>
        rest.slice(0, index) + replacement + rest.slice(index + length),
      text,
    );
}

const VENDOR = /^[A-Z][a-z0-9]+$/;
const VENDOR_AND_QUALIFIER = /^[A-Z][a-z0-9]+[A-Z][A-Za-z0-9]+$/;

/**
 * Restores the `Std` parts that an id on the command line leaves out: `Run` is `StdStd_Std.Run`,
 * `Ml.Init` is `MlStd_Std.Init` and `OurTests.Suite` is `OurTests_Std.Suite`. Any other text is
 * returned as it is.
 */
export function expandAlias(text: string): string {
  const dot = text.indexOf(".");
  if (dot < 0) return /^[A-Z][A-Za-z0-9]*$/.test(text) ? `StdStd_Std.${text}` : text;
  const [head, rest] = [text.slice(0, dot), text.slice(dot)];
  if (VENDOR.test(head)) return `${head}Std_Std${rest}`;
  return VENDOR_AND_QUALIFIER.test(head) ? `${head}_Std${rest}` : text;
}

/** The shortest alias of a module's full name that still has a dot. */
export function shortestAlias(name: string): string {
  const withoutBoth = name.replace(/^([A-Z][a-z0-9]+)Std_Std\./, "$1.");
  return withoutBoth.replace(/^([A-Za-z0-9]+)_Std\./, "$1.");
}

/** Tells whether `text` is a module id or its alias, such as `Our.ReadMe`, and not a file path. */
export function isDottedName(text: string): boolean {
  return /^[A-Z]\w*(\.[A-Z]\w*)+$/.test(text);
}

/** Capitalises the first letter of `stem`, if it is an ASCII letter. */
export function modulize(stem: string): string {
  return stem.replace(/^[a-z]/, (letter) => letter.toUpperCase());
}

/** The module name that the compiler derives from a path: `/pa.th/x.ml.pp` gives `X`. */
export function moduleNameOfFile(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
  return modulize(name.split(".", 1)[0]!);
}

/** Tells whether the compiler accepts `name` as the name of a compilation unit. */
export function isUnitName(name: string): boolean {
  return /^[A-Z][\w']*$/.test(name);
}

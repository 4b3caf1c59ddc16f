// Versions of OCaml and of its packages, and the constraints that settings put on them.

/** One comparison. `= 5.3` also accepts the patches of that version, such as 5.3.0. */
interface Bound {
  operator: "=" | ">=" | "<";
  version: string;
}

/** A findlib package, and the versions of it that will do. */
export interface Requirement {
  name: string;
  /** A constraint such as `>= 2.2`. Without one, any version will do. */
  constraint?: string;
}

const BOUND = /^(=|>=|<)?\s*(v?\d[\w.+~-]*)$/;

/** Its strict syntax also keeps a package manager from reading a name as an option or a pattern. */
const REQUIREMENT = /^(\w[\w-]*(?:\.\w[\w-]*)*)\s*([=<>].*)?$/;

function boundsOf(constraint: string): Bound[] | undefined {
  const matches = constraint.split(",").map((part) => BOUND.exec(part.trim()));
  if (!matches.every((match) => match !== null)) return;
  return matches.map(([, operator = "=", version]) => ({
    operator: operator as Bound["operator"],
    version: version!,
  }));
}

/** The numbers at the start of a version: 0, 17 and 1 for `v0.17.1~beta`. */
function numbersOf(version: string): number[] {
  return /^v?(\d+(?:\.\d+)*)/.exec(version)?.[1]?.split(".").map(Number) ?? [];
}

/** Orders versions by their leading numbers, so that `5.3`, `5.3.0` and `5.3.0+flambda` tie. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [numbersOf(a), numbersOf(b)];
  for (let i = 0; i < Math.max(left.length, right.length); i++) {
    const difference = (left[i] ?? 0) - (right[i] ?? 0);
    if (difference !== 0) return Math.sign(difference);
  }
  return 0;
}

/** Tells whether a text is a constraint: `5.3`, `= 5.3.0`, `>= 5.1`, or `>= 4.14, < 5`. */
export function isConstraint(text: string): boolean {
  return boundsOf(text) !== undefined;
}

function holds(version: string, { operator, version: wanted }: Bound): boolean {
  const numbers = numbersOf(version);
  if (numbers.length === 0) return false;
  if (operator === ">=") return compareVersions(version, wanted) >= 0;
  if (operator === "<") return compareVersions(version, wanted) < 0;
  if (!/^v?[\d.]+$/.test(wanted)) return version.replace(/^v/, "") === wanted.replace(/^v/, "");
  return numbersOf(wanted).every((number, i) => number === (numbers[i] ?? 0));
}

/**
 * Tells whether a version meets a constraint. True for no constraint, false for a malformed one.
 */
export function satisfies(version: string, constraint: string | undefined): boolean {
  return constraint === undefined ||
    (boundsOf(constraint)?.every((bound) => holds(version, bound)) ?? false);
}

/** The intersection of some constraints. */
export function allOf(...constraints: (string | undefined)[]): string | undefined {
  const parts = constraints.flatMap((constraint) => constraint?.split(",") ?? []);
  return [...new Set(parts.map((part) => part.trim()))].join(", ") || undefined;
}

/** Reads `yojson` or `yojson >= 2.2`. Gives `undefined` for any other text. */
export function parseRequirement(text: string): Requirement | undefined {
  const [, name, constraint] = REQUIREMENT.exec(text.trim()) ?? [];
  if (name === undefined || constraint === undefined) return name ? { name } : undefined;
  return isConstraint(constraint) ? { name, constraint } : undefined;
}

/** The text of a requirement, as {@linkcode parseRequirement} reads it. */
export function formatRequirement({ name, constraint }: Requirement): string {
  if (constraint === undefined) return name;
  return `${name} ${/^[=<>]/.test(constraint) ? "" : "= "}${constraint}`;
}

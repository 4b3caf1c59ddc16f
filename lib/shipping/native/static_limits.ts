// glibc loads plugins, such as its name service modules, through the dynamic loader, which a static
// executable lacks. This file finds the places where a program would be affected.

import type { Source } from "../../analysis/analysis.ts";
import { lex } from "../../analysis/syntax/lexer.ts";
import { toBinaryString } from "../../base/bytes.ts";
import { displayPath } from "../../build/display_name.ts";
import type { LinkPlan } from "../../build/link_plan.ts";

/** The units and packages that a program uses. */
export type Uses = Pick<LinkPlan, "units" | "packages">;

interface Limit {
  /** The functions that the limit affects, as a script names them. */
  names: RegExp;
  /** The packages that the limit affects. */
  packages?: RegExp;
  /** Completes "In a static executable, NAME". */
  effect(hasBuiltInLookups: boolean): string;
}

const NEEDS_SAME_GLIBC = "works only on machines with this very version of glibc";

const LIMITS: readonly Limit[] = [{
  names: /^(getaddrinfo|getnameinfo|gethostbyname|gethostbyaddr)$/,
  packages: /^(curl|conduit-lwt-unix|netsys)$/,
  effect: (builtIn) =>
    builtIn
      ? "finds hosts in /etc/hosts and by DNS only, not by mDNS (.local) or other plugins"
      : NEEDS_SAME_GLIBC,
}, {
  names: /^(getpwnam|getpwuid|getgrnam|getgrgid|initgroups)$/,
  effect: (builtIn) =>
    builtIn
      ? "finds users in /etc/passwd and /etc/group only, not in LDAP or other plugins"
      : NEEDS_SAME_GLIBC,
}, {
  names: /^(Dynlink|dlopen|enable_load_extension)$/,
  packages: /^(dynlink|ctypes[.-]foreign|tsdl)$/,
  effect: () => "cannot load code",
}];

/** Tells whether a package works only where shared libraries can be loaded. */
export function loadsSharedLibraries(name: string): boolean {
  return LIMITS.at(-1)!.packages!.test(name);
}

/**
 * Tells whether a static libc looks up hosts and users without plugins: glibc 2.34 or later, or
 * another libc, for which `glibc` is `undefined`.
 */
export function looksUpNamesAlone(glibc: string | undefined): boolean {
  return glibc === undefined || Number(glibc.split(".")[1]) >= 34;
}

/** The names in a source that a limit affects, each with a `file:line: ` prefix for its message. */
function usesIn(source: Source): { place: string; name: string }[] {
  const file = source.path ? displayPath(source.path) : source.label;
  return lex(toBinaryString(source.body()))
    .filter(({ kind, text }) =>
      kind.endsWith("IDENT") && LIMITS.some(({ names }) => names.test(text))
    )
    .map(({ text, line }) => ({ place: `${file}:${line}: `, name: text }));
}

/**
 * A warning for each feature that a program uses and that a static `glibc` supports partly or not
 * at all.
 */
export function staticLimits(
  { units, packages }: Uses,
  glibc: string,
): string[] {
  const uses = units.flatMap(({ origin, implementation }) =>
    (origin === "you" || origin === "them") && implementation ? usesIn(implementation) : []
  );
  return LIMITS.flatMap((limit) => {
    const pkg = packages.find(({ name }) => limit.packages?.test(name));
    const use = uses.find(({ name }) => limit.names.test(name)) ??
      (pkg && { place: "", name: `the package ${pkg.name}` });
    return use
      ? [
        `${use.place}In a static executable, ${use.name} ${limit.effect(looksUpNamesAlone(glibc))}`,
      ]
      : [];
  });
}

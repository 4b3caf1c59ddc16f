// glibc reaches plugins through the dynamic loader, which a static executable lacks. This finds the
// places where a program would miss them.

import type { Source } from "../../analysis/analysis.ts";
import { lex } from "../../analysis/syntax/lexer.ts";
import { toBinaryString } from "../../base/bytes.ts";
import { displayPath } from "../../build/display_name.ts";
import type { LinkPlan } from "../../build/link_plan.ts";

/** What is known of a program. */
export type Uses = Pick<LinkPlan, "units" | "packages">;

interface Limit {
  /** The functions that meet it, as a script names them. */
  names: RegExp;
  /** The packages that meet it. */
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

/** Tells whether a static C library, which is that version of `glibc` or another, needs no plugin. */
export function looksUpNamesAlone(glibc: string | undefined): boolean {
  return glibc === undefined || Number(glibc.split(".")[1]) >= 34;
}

/** The names in a source that meet a limit, each with its place as a message starts with it. */
function usesIn(source: Source): { place: string; name: string }[] {
  const file = source.path ? displayPath(source.path) : source.label;
  return lex(toBinaryString(source.body()))
    .filter(({ kind, text }) =>
      kind.endsWith("IDENT") && LIMITS.some(({ names }) => names.test(text))
    )
    .map(({ text, line }) => ({ place: `${file}:${line}: `, name: text }));
}

/** A sentence for each thing that a program uses and that the static `glibc` does in part at most. */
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

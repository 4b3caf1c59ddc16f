// glibc reaches plugins through the dynamic loader, which a static executable lacks. This finds the
// places where a program would miss them.

import type { Source } from "../../analysis/analysis.ts";
import type { LinkPlan } from "../../build/link_plan.ts";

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
  names: /\b(getaddrinfo|getnameinfo|gethostbyname|gethostbyaddr)\b/,
  packages: /^(curl|conduit-lwt-unix|netsys)$/,
  effect: (builtIn) =>
    builtIn
      ? "finds hosts in /etc/hosts and by DNS only, not by mDNS (.local) or other plugins"
      : NEEDS_SAME_GLIBC,
}, {
  names: /\b(getpwnam|getpwuid|getgrnam|getgrgid|initgroups)\b/,
  effect: (builtIn) =>
    builtIn
      ? "finds users in /etc/passwd and /etc/group only, not in LDAP or other plugins"
      : NEEDS_SAME_GLIBC,
}, {
  names: /\b(Dynlink\.loadfile\w*|Dl\.dlopen|enable_load_extension)\b/,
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

function findUse(source: Source, names: RegExp): { place: string; name: string } | undefined {
  const text = new TextDecoder().decode(source.body()), match = names.exec(text);
  if (!match) return;
  const line = text.slice(0, match.index).split("\n").length;
  return { place: `${source.label}:${line}: `, name: match[0] };
}

/** A sentence for each thing that a program uses and that the static `glibc` does in part at most. */
export function staticLimits(
  { units, packages }: Pick<LinkPlan, "units" | "packages">,
  glibc: string,
): string[] {
  const sources = units.flatMap(({ origin, implementation }) =>
    (origin === "you" || origin === "them") && implementation ? [implementation] : []
  );
  return LIMITS.flatMap((limit) => {
    const pkg = packages.find(({ name }) => limit.packages?.test(name));
    const use = sources.values().map((source) => findUse(source, limit.names)).find(Boolean) ??
      (pkg && { place: "", name: `the package ${pkg.name}` });
    return use
      ? [
        `${use.place}In a static executable, ${use.name} ${limit.effect(looksUpNamesAlone(glibc))}`,
      ]
      : [];
  });
}

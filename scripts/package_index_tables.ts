// Turns apt's lists into the text of the modules in lib/toolchain/findlib/generated/.

/** What apt's lists say of one Debian release. */
export interface Release {
  name: string;
  /** The version of each binary package. */
  versions: Map<string, string>;
  /** The source package of each binary package, if their names differ. */
  sources: Map<string, string>;
  /** Each package's files, relative to OCaml's library folder. Absent without a Contents list. */
  files?: Map<string, string[]>;
}

/** A top-level findlib package in one release. */
interface Library {
  deb: string;
  modules: Set<string>;
  /** Its folders that hold an archive, as findlib names. */
  parts: Set<string>;
}

/**
 * Left out: the compiler's own libraries, which need no index; the plugins of proof assistants; and
 * an old library that has the findlib name of Cohttp's `http`.
 */
const SKIPPED_DEBS =
  /^(ocaml(-base|-interp|-compiler-libs)?|lib(stdlib|compiler-libs)-ocaml(-dev)?|libhttp-ocaml-dev|(lib)?(coq|rocq).*)$/;

/**
 * Corrections for the releases whose files are inferred. Each maps a findlib package to the Debian
 * package that really has it, or to "" if none does.
 */
const SEEN: Record<string, Record<string, string>> = {
  trixie: {
    "alcotest-lwt": "",
    "camomile-embedded": "",
    "ctypes-foreign": "",
    "dune-configurator": "libdune-ocaml-dev",
    "dune-private-libs": "libdune-ocaml-dev",
    "dune-site": "libdune-ocaml-dev",
    "dyn": "libdune-ocaml-dev",
    "fs-io": "",
    "http": "",
    "menhirGLR": "",
    "num-top": "libnum-ocaml-dev",
    "num_top": "",
    "stdune": "libdune-ocaml-dev",
    "top-closure": "",
    "wasm_of_ocaml-compiler": "",
  },
};

const HEADER = "// Written by scripts/make_package_index.ts from apt's lists. Do not edit.\n";

function commonPrefixLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** A release's files. Without a Contents list, they are inferred from the other releases. */
function filesOf(release: Release, all: readonly Release[]): Map<string, string[]> {
  if (release.files) return release.files;
  const files = new Map<string, string[]>();
  for (const [deb, version] of release.versions) {
    const likeness = (other: Release): number =>
      commonPrefixLength(version, other.versions.get(deb) ?? "");
    const [closest] = all.filter((other) => other.files?.has(deb)).reverse()
      .sort((a, b) => likeness(b) - likeness(a));
    const stem = /^lib([a-z-]+)-ocaml-dev$/.exec(deb)?.[1];
    if (closest) files.set(deb, closest.files!.get(deb)!);
    else if (stem) files.set(deb, [`${stem}/META`]);
  }
  // Another release may have split a source's one library package into several.
  const sourceIn = ({ sources }: Release, deb: string): string => sources.get(deb) ?? deb;
  const devs = [...files.keys()].filter((deb) => deb.endsWith("-ocaml-dev"));
  const bySource = Map.groupBy(devs, (deb) => sourceIn(release, deb));
  for (const other of all) {
    for (const [deb, paths] of other.files ?? []) {
      const [only, second] = bySource.get(sourceIn(other, deb)) ?? [];
      if (!only || second || release.versions.has(deb)) continue;
      files.set(only, [...files.get(only)!, ...paths]);
    }
  }
  return files;
}

function librariesOf(release: Release, all: readonly Release[]): Map<string, Library> {
  const libraries = new Map<string, Library>();
  const debs = [...filesOf(release, all)].filter(([deb]) => !SKIPPED_DEBS.test(deb))
    .sort(([a], [b]) => a < b ? -1 : 1);
  for (const [deb, paths] of debs) {
    // META is often in the runtime package, on which the `-dev` package depends.
    const dev = release.versions.has(`${deb}-dev`) ? `${deb}-dev` : deb;
    for (const path of paths) {
      const name = /^(?:METAS\/)?META\.([\w-]+)$|^([\w-]+)\/META$/.exec(path)?.findLast(Boolean);
      if (name && !libraries.has(name)) {
        libraries.set(name, { deb: dev, modules: new Set(), parts: new Set() });
      }
    }
  }
  for (const path of debs.flatMap(([, paths]) => paths)) {
    const [, top, folders, stem, kind] =
      /^([\w-]+)((?:\/[a-z][\w-]*)*)\/([A-Za-z]\w*)\.(cmi|cma)$/.exec(path) ?? [];
    const library = libraries.get(top!);
    if (!library || stem!.includes("__")) continue;
    if (kind === "cma") library.parts.add(top + folders!.replaceAll("/", "."));
    else library.modules.add(stem![0]!.toUpperCase() + stem!.slice(1));
  }
  for (const [name, deb] of Object.entries(release.files ? {} : SEEN[release.name] ?? {})) {
    if (deb === "") libraries.delete(name);
    else if (!libraries.has(name)) {
      libraries.set(name, { deb, modules: new Set(), parts: new Set() });
    }
  }
  return libraries;
}

function table(name: string, comment: string, lines: string[]): string {
  return `\n/** ${comment} */\nexport const ${name} = \`\n${lines.join("\n")}\n\`;\n`;
}

/** The module that says which release has which library, and which library has which module. */
export function librariesModule(releases: readonly Release[]): string {
  const byRelease = releases.map((release) => librariesOf(release, releases));
  const names = [...new Set(byRelease.flatMap((libraries) => [...libraries.keys()]))].sort();
  const debs = names.map((name) => {
    const own = byRelease.map((libraries) => libraries.get(name)?.deb ?? "-");
    return [name, ...own.map((deb, i) => deb !== "-" && deb === own[i - 1] ? "=" : deb)].join(" ");
  });
  const modules = names.flatMap((name) => {
    const all = new Set(byRelease.flatMap((libraries) => [...libraries.get(name)?.modules ?? []]));
    return all.size > 0 ? [name, ...[...all].sort()].join(" ") : [];
  });
  const inferred = releases.filter(({ files }) => !files).map(({ name }) => name).join(", ");
  return HEADER +
    (inferred && `// No Contents list could be had for ${inferred}; its files are inferred.\n`) +
    "\n/** The indexed releases, from the oldest. */\n" +
    `export const RELEASES = [${releases.map(({ name }) => `"${name}"`).join(", ")}];\n` +
    table(
      "DEBS",
      "A findlib package, then its Debian package in each release: `-` none, `=` as before.",
      debs,
    ) + table("MODULES", "A findlib package, then its top-level modules.", modules);
}

/** The syntax that a rewriter's findlib name stands for, by the conventions for such names. */
export function syntaxByName(name: string): string | undefined {
  const deriver = /^ppx_deriving[._](\w+)$|^ppx_(\w+)_conv$/.exec(name)?.findLast(Boolean);
  if (deriver) return /^(api|runtime|std)$/.test(deriver) ? undefined : `@deriving.${deriver}`;
  const extension = /^ppx_([a-z]+)$|^(\w+)[._-]ppx$/.exec(name)?.findLast(Boolean);
  return extension && !/^(deriving|derivers|tools|base)$/.test(extension)
    ? `%${extension}`
    : undefined;
}

/** The module that says which syntax each of Debian's rewriters is named after. */
export function rewritersModule(releases: readonly Release[]): string {
  const names = releases.flatMap((release) => [...librariesOf(release, releases).values()])
    .flatMap(({ parts }) => [...parts]);
  const lines = [...new Set(names)].sort().flatMap((name) => {
    const syntax = syntaxByName(name);
    return syntax ? `${name} ${syntax}` : [];
  });
  return HEADER +
    table("REWRITERS", "A rewriter, then the extension or deriver that it is named after.", lines);
}

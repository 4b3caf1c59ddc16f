// The bill of materials that both formats are written from. It has no local paths, and is sorted.

import { type Analysis, type LibraryInfo, sourcesOf, type Unit } from "../../analysis/analysis.ts";
import { sha256 } from "../../base/hash.ts";
import { basename, dirname, isInside } from "../../base/path.ts";
import { VERSION } from "../../base/version.ts";
import type { Grammar } from "../../build/menhir.ts";
import { cLibrariesOf } from "../../generators/dune_stubs.ts";
import type { Project } from "../../project/project.ts";
import type { PinnedLibrary } from "../../project/them/them_pins.ts";
import { withHostAbi } from "../../project/them/them_source.ts";
import { sourceOfPackage } from "../../toolchain/package_source.ts";
import { debianOriginOf } from "../../toolchain/store/control_file.ts";
import type { Package, Toolchain } from "../../toolchain/toolchain.ts";
import { findLicense } from "./licenses.ts";

const OCAML = "ocaml";
const OCAML_LICENSE = "LGPL-2.1-or-later WITH OCaml-LGPL-linking-exception";
const DK_LICENSE = "Apache-2.0";

/** One thing that a program is made of. */
export interface Part {
  /** Names it within the document. */
  ref: string;
  name: string;
  origin: "runtime" | "you" | "them" | "bundled" | "package" | "c-library";
  /** Who built it, such as `debian:trixie` or `opam`. */
  source?: string;
  /** The package URL of the distribution's package that holds it. */
  distributedAs?: string;
  version: string;
  hash?: { algorithm: "SHA-256" | "SHA-1"; hex: string };
  /** Its package URL. */
  purl: string;
  /** An SPDX expression, or the author's own words. */
  license?: string;
  location?: { kind: "archive"; url: string } | { kind: "git"; url: string; commit: string };
  /** The refs of the parts that it needs directly. */
  needs: string[];
}

/** A bill of materials. */
export interface Bill {
  /** The entry's module id, or the project's name. */
  name: string;
  /** The refs of the parts that hold the entry modules. */
  roots: string[];
  parts: Part[];
  /** To the second, in ISO 8601. */
  timestamp: string;
  /** A hash of the content and the timestamp, so that the document is reproducible. */
  uuid: string;
}

/** What a bill is drawn up from. */
export interface Materials {
  name: string;
  analysis: Analysis;
  project: Project;
  them: ReadonlyMap<string, PinnedLibrary>;
  /** The version of each C library, or an empty text where pkg-config has none. */
  cLibraries: ReadonlyMap<string, string>;
  time: Date;
}

function purlOf(path: string, version: string, qualifiers: Record<string, string> = {}): string {
  const encode = (text: string): string => encodeURIComponent(text).replaceAll("%3A", ":");
  const query = Object.entries(qualifiers).map(([key, value]) => `${key}=${encode(value)}`);
  return `pkg:${path}${version && `@${encode(version)}`}${
    query.length > 0 ? `?${query.join("&")}` : ""
  }`;
}

function sortedSet(items: Iterable<string>): string[] {
  return [...new Set(items)].sort();
}

function runtimePart({ version, identity, source }: Toolchain): Part {
  return {
    ref: OCAML,
    name: OCAML,
    origin: "runtime",
    source,
    version,
    hash: { algorithm: "SHA-256", hex: identity },
    purl: purlOf(`opam/${OCAML}`, version),
    license: OCAML_LICENSE,
    needs: [],
  };
}

function debianPurlOf({ name, dir }: Package, source: string): string | undefined {
  const [vendor, distro] = source.split(":"), origin = distro && debianOriginOf(name, `${dir}/`);
  return origin ? purlOf(`deb/${vendor}/${origin.package}`, origin.version, { distro }) : undefined;
}

function packagePart(item: Package, toolchain: Toolchain): Part {
  const { name, dir, identity, requires, ...rest } = item,
    source = sourceOfPackage(item, toolchain);
  const [top = name, ...below] = name.split(".");
  const isOwn = source === "ocaml";
  const version = isOwn ? toolchain.version : rest.version || identity.slice(0, 12);
  const folders = [dir];
  while (folders.length <= below.length && basename(folders.at(-1)!) !== top) {
    folders.push(dirname(folders.at(-1)!));
  }
  const subpath = (isOwn ? [top, ...below] : below).join("/");
  return {
    ref: `findlib:${name}`,
    name,
    origin: "package",
    source: isOwn ? toolchain.source : source,
    distributedAs: debianPurlOf(item, source),
    version,
    hash: { algorithm: "SHA-256", hex: identity },
    purl: purlOf(`opam/${isOwn ? OCAML : top}`, isOwn ? version : rest.version) +
      (subpath && `#${subpath}`),
    license: isOwn ? OCAML_LICENSE : findLicense(folders),
    needs: sortedSet([OCAML, ...requires.map((need) => `findlib:${need}`)]),
  };
}

function themFacts(
  { id, entry, folders }: PinnedLibrary,
): Omit<Part, "ref" | "name" | "origin" | "needs"> {
  const license = findLicense(folders);
  if ("git" in entry) {
    const { git: url, rev: version, commit } = entry;
    return {
      version,
      hash: { algorithm: commit.length === 40 ? "SHA-1" : "SHA-256", hex: commit },
      purl: purlOf(`generic/${id}`, version, { vcs_url: `git+${url}@${commit}` }),
      license,
      location: { kind: "git", url, commit },
    };
  }
  const url = new URL(withHostAbi(entry.url[0]!));
  const version = /\d+(\.\d+)+(?!.*\d\.\d)/.exec(basename(url.pathname))?.[0] ??
    entry.sha256.slice(0, 12);
  return {
    version,
    hash: { algorithm: "SHA-256", hex: entry.sha256 },
    purl: purlOf(`generic/${id}`, version, {
      checksum: `sha256:${entry.sha256}`,
      download_url: url.href,
    }),
    license,
    location: { kind: "archive", url: url.href },
  };
}

function libraryPart({ id, origin, dir }: LibraryInfo, units: Unit[], materials: Materials): Part {
  const { analysis, project, them } = materials;
  const sources = units.flatMap(sourcesOf);
  const packages = sources.flatMap((source) => [
    ...source.packages.keys(),
    ...source.rewriter?.runtimePackages ?? [],
  ]);
  const needs = sortedSet([
    OCAML,
    ...sources.flatMap(({ uses }) => uses.map(({ unit }) => unit.library)),
    ...units.some((unit) => analysis.entries.includes(unit)) ? [analysis.runtime.library] : [],
    ...packages.map((name) => `findlib:${name}`),
    ...cLibrariesOf(units).map((name) => `pkg-config:${name}`),
  ]).filter((ref) => ref !== id);
  const pinned = origin === "them" && them.get(id);
  if (pinned) return { ref: id, name: id, origin: "them", needs, ...themFacts(pinned) };

  const lines = units.map((unit) => {
    const own = sourcesOf(unit).reverse(), { sources: c = [], headers = [] } = unit.foreign ?? {};
    const files = [...own, ...own.flatMap(({ reads = [] }) => reads), ...c, ...headers];
    // For a Menhir grammar the source's body is only a stand-in, so the grammar file is hashed too.
    const grammar = (own[0]!.menhir as Grammar | undefined)?.file.content;
    return [unit.id, ...[...files, ...grammar ? [grammar] : []].map(({ hash }) => hash)].join(" ");
  });
  const hex = sha256(lines.sort().join("\n"));
  const isYours = origin === "you";
  const version = isYours ? hex.slice(0, 12) : VERSION;
  const isInProject = sources.some(({ path }) => path && isInside(project.dir, path));
  const folders = [...dir ? [dir] : [], ...isInProject ? [project.dir] : []];
  return {
    ref: id,
    name: id,
    origin: isYours ? "you" : "bundled",
    version,
    hash: { algorithm: "SHA-256", hex },
    purl: purlOf(`generic/${isYours ? "" : "dk/"}${id}`, version),
    license: isYours ? findLicense(folders) : DK_LICENSE,
    needs,
  };
}

/** A version 8 (custom) UUID, made from the hash of `text`. */
function uuidOf(text: string): string {
  const [, a, b, c, d, e] = /^(.{8})(.{4})(.{3})(.{3})(.{12})/.exec(sha256(text))!;
  return `${a}-${b}-8${c}-a${d}-${e}`;
}

/** Lists the runtime, and each library and package of which something is linked. */
export function drawUpBill(materials: Materials): Bill {
  const { name, analysis, time } = materials;
  const { entries, runtime, libraries, packages, toolchain } = analysis;
  const units = entries.length > 0 ? [runtime, ...analysis.units] : [];
  const parts = [
    runtimePart(toolchain),
    ...[...Map.groupBy(units, ({ library }) => library)].map(([id, members]) => {
      const origin = members.find((unit) => unit.origin !== "generated")?.origin ?? "generated";
      const info = libraries.find((library) => library.id === id) ?? { id, origin };
      return libraryPart(info, members, materials);
    }),
    ...packages.map((item) => packagePart(item, toolchain)),
    ...[...materials.cLibraries].map(([name, version]): Part => ({
      ref: `pkg-config:${name}`,
      name,
      origin: "c-library",
      version,
      purl: purlOf(`generic/${encodeURIComponent(name)}`, version),
      needs: [],
    })),
  ].sort((a, b) => a.ref < b.ref ? -1 : 1);
  for (const part of parts) part.needs = part.needs.filter((n) => parts.some((p) => p.ref === n));
  const roots = sortedSet([OCAML, ...entries.map(({ library }) => library)]);
  const timestamp = time.toISOString().replace(/\.\d+Z$/, "Z");
  return { name, roots, parts, timestamp, uuid: uuidOf(JSON.stringify([name, parts, timestamp])) };
}

// A root is one folder that holds packages of one release with all their dependencies, the C
// library included. It grows as packages are added. Files are patched in a staging folder and then
// renamed into the root, META files last, and the control file is written after those. So a partly
// installed findlib package is never visible, during the install or after a kill.

import { listIfExists, makeParent, removeIfExists, statIfExists } from "../../base/files.ts";
import { basename, dirname, relative, resolve } from "../../base/path.ts";
import { shellWord } from "../../base/shell_word.ts";
import { recordUnpacked, type Stanza, unpackedIn } from "../store/control_file.ts";
import { type Apt, pretending } from "./apt.ts";
import { extractDebs, filesUnder } from "./extract_debs.ts";
import {
  mendCompilerFile,
  mendDataFolders,
  mendDescription,
  mendLinkerScript,
  mendShebang,
  unmend,
} from "./mend_files.ts";
import { moveCamomile } from "./move_camomile.ts";
import { librariesOf, relocatePrograms, TRIPLET } from "./relocate_programs.ts";

/**
 * Dependencies that are left out: they serve package installation, scripts, editors or sanitizers.
 */
const NEEDLESS = `adduser debconf debconf-2.0 dh-elpa-helper dpkg dpkg-dev elpa-tuareg
  emacsen-common init-system-helpers libasan8 libc-bin libc-gconv-modules-extra libcc1-0 libgprofng0
  libhwasan0 libjs-highlight.js liblsan0 libtsan2 libubsan1 passwd perl perl-base python3
  python3-packaging python3-distutils sensible-utils systemd ucf`.split(/\s+/);

/** The packages of the C compiler. */
export const C_COMPILER: readonly string[] = ["gcc", "binutils"];

/** The folders that are links to their namesakes under `usr`, as on a machine. */
const MERGED = ["bin", "sbin", "lib", "lib64"];

const LONGEST_SHEBANG = 120;

/** A root, and how packages are added to it. */
export interface RootPlan {
  root: string;
  /** Whether its programs are to run on this machine. */
  isRunnable: boolean;
  /** The packages that apt should treat as already installed. */
  without: readonly string[];
}

/** The folder of the standard library under a root, if it has one. */
export function stdlibIn(root: string, triplet = TRIPLET): string | undefined {
  const versioned = `${root}/usr/lib/${triplet}/ocaml`;
  return [
    ...listIfExists(versioned).map(({ name }) => `${versioned}/${name}`),
    `${root}/usr/lib/ocaml`,
  ]
    .find((dir) => statIfExists(`${dir}/stdlib.cma`));
}

/**
 * Maps an absolute path to the merged-/usr layout, in which `/lib` and the like are under `/usr`.
 */
function merged(path: string): string {
  return MERGED.includes(path.split("/")[1]!) ? `/usr${path}` : path;
}

/** Moves the extracted files into the merged-/usr layout, and makes their links relative. */
function mergeUsr(staging: string): void {
  for (const { path, isSymlink } of [...filesUnder(staging)]) {
    const name = path.slice(staging.length), place = staging + merged(name);
    makeParent(place);
    if (!isSymlink) {
      if (place !== path) Deno.renameSync(path, place);
      continue;
    }
    const target = merged(resolve(dirname(name), Deno.readLinkSync(path)));
    Deno.removeSync(path);
    // A link such as /lib/x to /usr/lib/x would now point at itself.
    if (target === merged(name)) continue;
    removeIfExists(place);
    // Links out of /usr, as to settings and certificates, keep pointing at the machine's files.
    const isInRoot = target.startsWith("/usr/");
    Deno.symlinkSync(isInRoot ? relative(dirname(merged(name)), target) || "." : target, place);
  }
  for (const name of MERGED) removeIfExists(`${staging}/${name}`);
}

/** The start of a bytecode file that runs it with `ocamlrun`. */
function launcherFor(ocamlrun: string): string {
  return /\s/.test(ocamlrun) || ocamlrun.length > LONGEST_SHEBANG
    ? `#!/bin/sh\nexec ${shellWord(ocamlrun)} "$0" "$@"\n`
    : `#!${ocamlrun}\n`;
}

async function makeRunnable(
  staging: string,
  files: string[],
  { root, former }: { root: string; former?: string },
): Promise<void> {
  const arriving = stdlibIn(staging);
  const stdlib = arriving ? root + arriving.slice(staging.length) : stdlibIn(root);
  const launcher = launcherFor(`${root}/usr/bin/ocamlrun`);
  for (const path of files) {
    mendCompilerFile(path, root);
    if (basename(path) === "camlheader" || Deno.statSync(path).mode! & 0o100) {
      mendShebang(path, launcher, former && launcherFor(`${former}/usr/bin/ocamlrun`));
    }
  }
  const runtime = statIfExists(`${root}/usr/bin/patchelf`) ? root : staging;
  await relocatePrograms(files, {
    root,
    base: staging,
    runtime,
    former,
    stubs: stdlib && `${stdlib}/stublibs`,
  });
}

function publish(staging: string, root: string): void {
  const isMeta = (path: string): boolean => /\/META(\.[^/]+)?$/.test(path);
  const paths = [...filesUnder(staging)].map(({ path }) => path);
  for (const path of [...paths.filter((each) => !isMeta(each)), ...paths.filter(isMeta)]) {
    const place = root + path.slice(staging.length);
    makeParent(place);
    // As in dpkg, a folder is never replaced with a link.
    const isFolder = statIfExists(place) && Deno.lstatSync(place).isDirectory;
    if (!isFolder) Deno.renameSync(path, place);
  }
}

/** Makes the links that a machine has, or that maintainer scripts would make. */
function addLinks(root: string): void {
  const link = (target: string, path: string): void => {
    if (!statIfExists(path) && statIfExists(resolve(dirname(path), target))) {
      removeIfExists(path);
      Deno.symlinkSync(target, path);
    }
  };
  for (const name of MERGED) link(`usr/${name}`, `${root}/${name}`);
  for (const folder of ["blas", "lapack"]) {
    for (const { name } of listIfExists(`${librariesOf(root)}/${folder}`)) {
      link(`${folder}/${name}`, `${librariesOf(root)}/${name}`);
    }
  }
}

/** Downloads packages and the dependencies that a root lacks. Disposing `apt` deletes the files. */
export function downloadFor(
  { root, without }: RootPlan,
  { names, apt }: { names: readonly string[]; apt: Apt },
): Promise<string[]> {
  const present: Stanza[] = [...pretending([...NEEDLESS, ...without]), ...unpackedIn(root)];
  return apt.download([...names], { present, upgrades: () => true });
}

/** Unpacks packages into a root, which need not exist yet. */
export async function addToRoot({ root, isRunnable }: RootPlan, debs: string[]): Promise<void> {
  const staging = `${root}/.staging`;
  removeIfExists(staging);
  const stanzas = await extractDebs(debs, staging);
  mergeUsr(staging);
  const files = [...filesUnder(staging)].filter((file) => !file.isSymlink).map(({ path }) => path);
  for (const path of files) {
    mendLinkerScript(path);
    mendDescription(path, root);
  }
  // Only a package that depends on Dune's own libraries can have data folders written in by Dune.
  if (isRunnable && stanzas.some(({ Depends }) => Depends?.includes("libdune-ocaml"))) {
    for (const path of files) mendDataFolders(path, { root });
  }
  if (isRunnable) await makeRunnable(staging, files, { root });
  publish(staging, root);
  removeIfExists(staging);
  addLinks(root);
  const stdlib = stdlibIn(root);
  if (isRunnable && stanzas.some(({ Package }) => /camomile|^utop$/.test(Package!))) {
    moveCamomile([root], stdlib ? [stdlib] : []);
  }
  recordUnpacked(root, stanzas);
  // The package caches are keyed by this folder's stamp. Touch it to invalidate any that were
  // written during the install.
  if (stdlib) Deno.utimeSync(stdlib, new Date(), new Date());
}

/** Adapts a copy of a runnable root, whose files still name the folder `former`. */
export async function moveRoot(root: string, former: string): Promise<void> {
  const files = [...filesUnder(root)].filter((file) => !file.isSymlink).map(({ path }) => path);
  for (const path of files) {
    unmend(path, former);
    mendDataFolders(path, { root, former });
    mendDescription(path, root);
  }
  await makeRunnable(root, files, { root, former });
}

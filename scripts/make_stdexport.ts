// Packs a compiler and its packages into `stdexport-<abi>.zip`, for the `Env` version of dk's tools.

import { parseArgs } from "@std/cli/parse-args";
import { Zip, ZipDeflate } from "fflate";
import { defaultDataHome } from "../lib/base/data_home.ts";
import { getEnv } from "../lib/base/env.ts";
import { UsageError } from "../lib/base/errors.ts";
import {
  listIfExists,
  makeParent,
  readTextIfExists,
  removeIfExists,
  statIfExists,
  uniqueName,
  writeAtomically,
} from "../lib/base/files.ts";
import { sha256File } from "../lib/base/hash.ts";
import { EXE, HOST_ABI } from "../lib/base/host.ts";
import { log, print, writeAll } from "../lib/base/log.ts";
import { basename, dirname, resolve } from "../lib/base/path.ts";
import { report } from "../lib/base/report.ts";
import { Witness } from "../lib/base/witness.ts";
import { ARCHIVE } from "../lib/toolchain/providers/archive_provider.ts";
import { foldersOf } from "../lib/toolchain/compiler.ts";
import { filesUnder } from "../lib/toolchain/providers/extract_debs.ts";
import { FindlibCatalog } from "../lib/toolchain/findlib/findlib_catalog.ts";
import { installPackages } from "../lib/toolchain/install_packages.ts";
import { openToolchain } from "../lib/toolchain/open_toolchain.ts";
import type { Toolchain } from "../lib/toolchain/toolchain.ts";
import { FOLDERS, MANIFEST, type Manifest } from "../lib/toolchain/providers/unpack_export.ts";

const USAGE =
  "deno run -A scripts/make_stdexport.ts --out DIR [--ocaml VERSION] [--data-home DIR] [PACKAGE]...";
const PROGRAMS = ["", "c", "opt", "run", "lex", "yacc", "dep", "objinfo"].map((n) => `ocaml${n}`);

/** Sources, editors' annotations and the debugging runtimes, none of which a build reads. */
const UNUSED = /\.(ml|cmti?)$|^lib(asm|caml)run[di]\.a$|^ocamldoc$/;

/** With one date for all members, the same toolchain gives the same archive. */
const DATE = new Date(2000, 0, 1);

/** A member of the archive: a file to copy, a text, or a link. */
type Member = { file: string } | { text: string } | { link: string };

/** The archive's members by name. The first one added under a name wins, as in a search path. */
class Contents extends Map<string, Member> {
  add(name: string, member: Member): void {
    if (!this.has(name)) this.set(name, member);
  }

  addTree(name: string, path: string): void {
    const info = statIfExists(path);
    if (!info || UNUSED.test(basename(path))) return;
    if (info.isFile) return this.add(name, { file: path });
    for (const child of listIfExists(path)) {
      this.addTree(`${name}/${child.name}`, `${path}/${child.name}`);
    }
  }
}

function filesIn(folders: string[], pattern: RegExp): string[] {
  return folders.flatMap((folder) =>
    listIfExists(folder).filter(({ name }) => pattern.test(name)).map((e) => `${folder}/${e.name}`)
  ).filter((path) => statIfExists(path)?.isFile);
}

function addLibraries(contents: Contents, toolchain: Toolchain, folder: string): void {
  const { packages, stdlibDir } = toolchain;
  const catalog = new FindlibCatalog(stdlibDir, { roots: () => toolchain.roots(), observe() {} });
  contents.add(`${folder}/ld.conf`, { text: "" });
  const stubFolders = [
    ...toolchain.folders("stubs"),
    ...foldersOf(getEnv("CAML_LD_LIBRARY_PATH")),
    ...(readTextIfExists(`${stdlibDir}/ld.conf`) ?? "").split(/\r?\n/).filter(Boolean),
  ];
  for (const file of filesIn(stubFolders, /^dll/)) {
    contents.add(`${folder}/stublibs/${basename(file)}`, { file });
  }
  const entries = catalog.scan().filter(({ name }) => packages.has(name));
  for (const { name, dir, source } of entries) {
    const root = source?.root.dir.replace(/\/METAS$/, "") ?? dirname(dir);
    const place = (path: string): string => folder + path.slice(root.length);
    if (source) contents.add(place(source.file), { file: source.file });
    if (dir === stdlibDir) continue;
    if (dir === root) {
      for (const file of filesIn([dir], /\./)) contents.addTree(place(file), file);
    } else if (dir.startsWith(`${root}/`)) contents.addTree(place(dir), dir);
    else if (dir.startsWith(stdlibDir)) {
      contents.addTree(folder + dir.slice(stdlibDir.length), dir);
    } else log.warn(`The package ${name} lies outside its root, in "${dir}", and is left out`);
  }
  for (const { name } of listIfExists(stdlibDir)) {
    const isPackage = statIfExists(`${stdlibDir}/${name}/META`);
    if (!isPackage) contents.addTree(`${folder}/${name}`, `${stdlibDir}/${name}`);
  }
}

/** Collects a whole unpacked Debian root, since its programs need its libc. This is format 2. */
function collectRoot(toolchain: Toolchain, root: string): Contents {
  const contents = new Contents(), { version, compiler, stdlibDir } = toolchain;
  const { build } = compiler.installed!;
  const manifest: Manifest = { format: 2, abi: HOST_ABI, ocaml: version, root, build };
  contents.add(MANIFEST, { text: `${JSON.stringify(manifest)}\n` });
  for (const { path, isSymlink } of filesUnder(root)) {
    const name = path.slice(root.length + 1), link = isSymlink && Deno.readLinkSync(path);
    if (UNUSED.test(basename(path)) || (link && link.startsWith("/"))) continue;
    contents.add(name, link ? { link } : { file: path });
  }
  // Packages that opam built are outside the root.
  addLibraries(contents, toolchain, stdlibDir.slice(root.length + 1));
  return contents;
}

function collect(toolchain: Toolchain): Contents {
  const { compiler, version } = toolchain;
  const contents = new Contents();
  const manifest: Manifest = { format: 1, abi: HOST_ABI, ocaml: version };
  contents.add(MANIFEST, { text: `${JSON.stringify(manifest)}\n` });
  for (const name of PROGRAMS) {
    const file = compiler.programs[name];
    if (file) contents.add(`${FOLDERS.programs}/${name}${EXE}`, { file });
  }
  for (const file of filesIn([compiler.binDir], /^conda-ocaml-/)) {
    contents.add(`${FOLDERS.programs}/${basename(file)}`, { file });
  }
  addLibraries(contents, toolchain, FOLDERS.ocaml);
  // libc and gcc may have been installed with the compiler, but each machine must use its own.
  const ofPackages = [...toolchain.folders("linked"), ...toolchain.folders("loaded")]
    .filter((folder) => !compiler.site.linked?.includes(folder));
  for (const file of filesIn(ofPackages, /^lib.*\.(a|so(\..*)?)$/)) {
    const real = Deno.realPathSync(file);
    const isLink = basename(real) !== basename(file) &&
      dirname(real) === Deno.realPathSync(dirname(file));
    contents.add(`${FOLDERS.c}/${basename(file)}`, isLink ? { link: basename(real) } : { file });
  }
  return contents;
}

function writeZip(contents: Contents, path: string): void {
  using out = Deno.openSync(path, { write: true, createNew: true });
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    writeAll(out, chunk);
  });
  let count = 0;
  for (const [name, member] of contents) {
    log.progress(`Packing ${++count} of ${contents.size}`);
    const isProgram = "file" in member && (EXE || Deno.statSync(member.file).mode! & 0o100);
    const mode = "link" in member ? 0o120777 : isProgram ? 0o100755 : 0o100644;
    const stream = new ZipDeflate(name, { level: 1 });
    zip.add(Object.assign(stream, { os: 3, attrs: mode << 16, mtime: DATE }));
    stream.push(
      "file" in member
        ? Deno.readFileSync(member.file)
        : new TextEncoder().encode("link" in member ? member.link : member.text),
      true,
    );
  }
  zip.end();
  log.clearProgress();
}

async function main(args: string[]): Promise<void> {
  const options = parseArgs(args, {
    string: ["out", "ocaml", "data-home"],
    unknown(argument: string): void {
      if (argument.startsWith("-")) {
        throw new UsageError(`Unknown option "${argument}"`, { hint: USAGE });
      }
    },
  }) as { _: string[]; out?: string; ocaml?: string; "data-home"?: string };
  const dataHome = options["data-home"] ?? defaultDataHome();
  if (!options.out || !dataHome) {
    throw new UsageError(`${options.out ? "--data-home" : "--out"} is missing`, { hint: USAGE });
  }
  log.configure({ tty: Deno.stderr.isTerminal() });
  const request = {
    dataHome: resolve(dataHome),
    witness: new Witness(),
    version: options.ocaml,
    offline: false,
    allowInsecureHttp: false,
  };
  const toolchain = await installPackages(
    await openToolchain(request),
    options._.map(String),
    request,
  );
  const archive = resolve(options.out, ARCHIVE);
  const draft = `${archive}.${uniqueName()}.tmp`;
  makeParent(draft);
  try {
    writeZip(toolchain.root ? collectRoot(toolchain, toolchain.root) : collect(toolchain), draft);
    Deno.renameSync(draft, archive);
  } finally {
    removeIfExists(draft);
  }
  writeAtomically(`${archive}.sha256`, `${sha256File(archive)}  ${ARCHIVE}\n`);
  print(`${archive}\n`);
}

if (import.meta.main) Deno.exitCode = await main(Deno.args).then(() => 0, report);

import { listIfExists, removeIfExists } from "../../base/files.ts";
import { capture } from "../../base/process.ts";
import { parseStanzas, type Stanza } from "../store/control_file.ts";
import { failureOf, showingProgress } from "./client.ts";

const META = /\/ocaml\/(?:[\d.]+\/)?(?:([^/\n]+)\/META|(?:METAS\/)?META\.([^/\n]+))$/gm;

/** Every file and link under a folder. */
export function* filesUnder(folder: string): Generator<{ path: string; isSymlink: boolean }> {
  for (const { name, isDirectory, isSymlink } of listIfExists(folder)) {
    if (isDirectory) yield* filesUnder(`${folder}/${name}`);
    else yield { path: `${folder}/${name}`, isSymlink };
  }
}

async function dpkgDeb(...args: string[]): Promise<string> {
  const finished = await capture({ program: "dpkg-deb", args, env: { LC_ALL: "C" } });
  if (!finished.success) throw failureOf("Unpacking a package", finished);
  return finished.stdout;
}

async function extract(deb: string, folder: string): Promise<Stanza> {
  const stanza = parseStanzas(await dpkgDeb("--field", deb))[0]!;
  const listing = await dpkgDeb("--vextract", deb, folder);
  const names = [...listing.matchAll(META)].map(([, inFolder, inName]) => inFolder ?? inName);
  return names.length > 0 ? { ...stanza, Findlib: names.join(" ") } : stanza;
}

/** Extracts Debian packages into a folder on all cores, and returns their stanzas. */
export async function extractDebs(debs: readonly string[], folder: string): Promise<Stanza[]> {
  // The largest goes first, or one core would be left with it at the end.
  const waiting = debs.toSorted((a, b) => Deno.statSync(b).size - Deno.statSync(a).size);
  const stanzas: Stanza[] = [];
  async function work(): Promise<void> {
    for (let deb; (deb = waiting.shift());) stanzas.push(await extract(deb, folder));
  }
  Deno.mkdirSync(folder, { recursive: true });
  const results = await showingProgress(
    () => `Unpacking package ${Math.min(stanzas.length + 1, debs.length)} of ${debs.length}`,
    () => Promise.allSettled(Array.from({ length: navigator.hardwareConcurrency }, work)),
  );
  for (const result of results) if (result.status === "rejected") throw result.reason;
  for (const name of ["man", "info", "locale", "lintian"]) {
    removeIfExists(`${folder}/usr/share/${name}`);
  }
  return stanzas.sort((a, b) => a.Package! < b.Package! ? -1 : 1);
}

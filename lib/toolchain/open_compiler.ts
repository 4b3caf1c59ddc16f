import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { EXE } from "../base/host.ts";
import { type Compiler, type Facts, findProgram, foldersOf, type Location } from "./compiler.ts";
import type { ToolchainRequest } from "./request.ts";
import { installationAt, observe, readReceipt, type Receipt } from "./store/receipt.ts";

const TAG = "dk-compiler-3";

/** Probes the compiler at a location, or reuses the cached result if its stamps are unchanged. */
export async function openCompiler(
  location: Location,
  request: ToolchainRequest,
): Promise<Compiler> {
  const key = JSON.stringify([location, location.installed || request.witness.env("OCAMLLIB")]);
  const memo = `${areaOf(request.dataHome, "memos")}/compiler-${checksum(key)}`;
  let facts = readCacheFile<Facts>(memo, TAG);
  const holds = ([path, text]: [string, string]): boolean => observe(path, request).text === text;
  if (!facts || !Object.entries(facts.stamps).every(holds)) {
    const { probeCompiler } = await import("./probe_compiler.ts");
    facts = await probeCompiler(location, request);
    writeCacheFile(memo, TAG, facts);
  }
  return { ...location, ...facts };
}

/** The first compiler on `PATH`, if there is one. */
export async function compilerOnPath(request: ToolchainRequest): Promise<Compiler | undefined> {
  const path = request.witness.env("PATH");
  if (!path) (await import("../policy/ask.ts")).requireEnv("to find the compiler", "PATH");
  const ocamlc = findProgram("ocamlc", foldersOf(path), request);
  if (ocamlc === undefined) return;
  // Under `dk Ml.Exec`, PATH may lead to a compiler that dk installed. If that lies in a Debian
  // root, it must be opened through its receipt, which names the root.
  const real = installationAt(ocamlc) ? ocamlc : Deno.realPathSync(ocamlc),
    place = installationAt(real);
  const receipt = place && readReceipt(place.name, { ...request, dataHome: place.dataHome });
  return receipt?.compiler?.root && real.startsWith(`${receipt.compiler.root}/`)
    ? await compilerOf(receipt, request)
    : await openCompiler({ provider: "path", ocamlc }, request);
}

/** The compiler of an installation. */
export function compilerOf(receipt: Receipt, request: ToolchainRequest): Promise<Compiler> {
  const { site, compiler } = receipt, { provider, stdlib, source, root, build } = compiler!;
  const ocamlc = `${site.bins![0]}/ocamlc${EXE}`;
  const installed = { stdlib, site, source, root, build };
  return openCompiler({ provider, ocamlc, installed }, request);
}

import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { statIfExists } from "../base/files.ts";
import { dirname, resolve } from "../base/path.ts";
import { captureSync } from "../base/process.ts";
import { type Compiler, findProgram, foldersOf } from "./compiler.ts";
import type { ToolchainRequest } from "./request.ts";

const FINDLIB_TAG = "dk-findlib-1";

/**
 * The cached output of `ocamlfind printconf`, valid while the file `conf` has the stamp `stamp`.
 */
interface FindlibSettings {
  conf: string;
  stamp: string;
  path: string[];
}

/** Tells whether a compiler belongs to an opam switch of the user's. */
export function isInSwitch({ installed, binDir }: Compiler): boolean {
  return !installed && statIfExists(`${dirname(binDir)}/.opam-switch`) !== undefined;
}

/** Where the machine keeps the packages of a compiler that dk did not install. */
export function findlibPathOf(compiler: Compiler, request: ToolchainRequest): string[] {
  const { dataHome, witness } = request;
  const { ocamlc, binDir, stdlibDir } = compiler;
  const usual = [stdlibDir, `${stdlibDir}/METAS`, `${stdlibDir}/site-lib`];
  // An ocamlfind that comes after the compiler on PATH belongs to another compiler.
  const path = foldersOf(witness.env("PATH"));
  const before = path.slice(0, path.indexOf(dirname(ocamlc)) + 1);
  const program = findProgram("ocamlfind", [...before, binDir], request);
  if (!program) {
    return isInSwitch(compiler) ? [dirname(stdlibDir), ...usual] : usual;
  }
  const key = [program, witness.file(program).text, stdlibDir, witness.env("OCAMLFIND_CONF")];
  const memo = `${areaOf(dataHome, "memos")}/findlib-${checksum(JSON.stringify(key))}`;
  let settings = readCacheFile<FindlibSettings>(memo, FINDLIB_TAG);
  if (!settings || witness.file(settings.conf).text !== settings.stamp) {
    const env = { ...compiler.env, OCAMLPATH: "" };
    const ask = (name: string): string[] =>
      captureSync({ program, args: ["printconf", name], env })
        .stdout.split(/\r?\n/).filter(Boolean).map((line) => resolve(line));
    const conf = ask("conf")[0] ?? program;
    const { text, settled } = witness.file(conf);
    const isOurs = ask("stdlib")[0] === stdlibDir;
    settings = { conf, stamp: settled ? text : "", path: isOurs ? ask("path") : [] };
    writeCacheFile(memo, FINDLIB_TAG, settings);
  }
  return [...settings.path, ...usual];
}

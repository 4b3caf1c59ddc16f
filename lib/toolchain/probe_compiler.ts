import { getEnv } from "../base/env.ts";
import { DkError } from "../base/errors.ts";
import { listIfExists, readTextIfExists, statIfExists } from "../base/files.ts";
import { sha256, sha256File } from "../base/hash.ts";
import { EXE, PATH_SEPARATOR } from "../base/host.ts";
import { dirname, resolve } from "../base/path.ts";
import { capture } from "../base/process.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Facts, Location } from "./compiler.ts";
import { observe } from "./installed.ts";
import type { ToolchainRequest } from "./toolchain.ts";

/** The settings that tell compilers apart and name no folder. */
const TRAITS = ["version", "target", "flambda", "flat_float_array", "with_frame_pointers"];

/** What activating a conda environment would set. Its compilers fail without. */
function condaEnv(prefix: string): Record<string, string> {
  const env: Record<string, string> = {
    CONDA_PREFIX: prefix,
    OCAML_PREFIX: prefix,
    OCAMLLIB: `${prefix}/lib/ocaml`,
  };
  const script = readTextIfExists(`${prefix}/etc/conda/activate.d/ocaml_activate.sh`) ?? "";
  for (const [, name, value] of script.matchAll(/^export (CONDA_OCAML_\w+)="\$\{\1:-(.*)\}"$/gm)) {
    env[name!] = value!;
  }
  return env;
}

/** What a compiler needs to be told when it is not where it was built to be. */
function relocation({ installed }: Location, prefix: string): Record<string, string> {
  const isConda = statIfExists(`${prefix}/conda-meta`) && statIfExists(`${prefix}/lib/ocaml`);
  const findlib = `${prefix}/etc/findlib.conf`;
  return {
    ...isConda && condaEnv(prefix),
    ...installed && { OCAMLLIB: installed.stdlib, OCAML_PREFIX: prefix },
    ...installed && statIfExists(findlib) && { OCAMLFIND_CONF: findlib },
  };
}

function programsIn(binDir: string): Record<string, string> {
  const programs: Record<string, string> = {};
  const names = listIfExists(binDir).map(({ name }) => name);
  for (const suffix of [EXE, `.opt${EXE}`]) {
    for (const name of names.filter((name) => name.endsWith(suffix))) {
      const plain = name.slice(0, name.length - suffix.length);
      const path = `${binDir}/${name}`;
      if (/^ocaml[a-z]*$/.test(plain) && statIfExists(path)) programs[plain] = path;
    }
  }
  return programs;
}

async function readConfig(ocamlc: string, env: Record<string, string>): Promise<Facts["config"]> {
  const { success, stdout, stderr } = await capture({ program: ocamlc, args: ["-config"], env });
  const lines = [...stdout.matchAll(/^(\w+): ?(.*?)\r?$/gm)];
  const config = Object.fromEntries(lines.map(([, name, value]) => [name, value]));
  if (success && config.version && config.standard_library) return config;
  throw new DkError(`The OCaml compiler "${ocamlc}" does not work`, {
    output: stderr,
    hint: "Repair it, or take it off PATH so that dk installs another",
  });
}

/** Runs and reads a compiler. Throws a {@linkcode DkError} if it is broken. */
export async function probeCompiler(location: Location, request: ToolchainRequest): Promise<Facts> {
  const stamps: Record<string, string> = {};
  function stamp(path: string): boolean {
    const { text, settled } = observe(path, request);
    stamps[path] = settled ? text : "";
    return text !== ABSENT;
  }
  stamp(location.ocamlc);
  const binDir = dirname(location.installed ? location.ocamlc : Deno.realPathSync(location.ocamlc));
  const env = relocation(location, dirname(binDir));
  const site = { ...location.installed?.site };
  if (env.CONDA_PREFIX) site.bins ??= [binDir];
  const programs = { ocamlc: location.ocamlc, ...programsIn(binDir) };
  const config = await readConfig(programs.ocamlc, {
    ...env,
    ...site.loaded?.length && { LD_LIBRARY_PATH: site.loaded.join(PATH_SEPARATOR) },
  });

  const stdlibDir = location.installed?.stdlib ?? resolve(config.standard_library!);
  if (!stamp(`${stdlibDir}/stdlib.cma`)) {
    throw new DkError(`The standard library of "${location.ocamlc}" is not in "${stdlibDir}"`, {
      hint: "Unset OCAMLLIB if it names the library of another compiler, or install OCaml again",
    });
  }
  if (env.OCAMLLIB) site.stubs = [...new Set([`${stdlibDir}/stublibs`, ...site.stubs ?? []])];
  stamp(`${binDir}/ocamlopt${EXE}`);
  const content = [programs.ocamlc, `${stdlibDir}/stdlib.cma`, `${stdlibDir}/stdlib.cmxa`];
  return {
    config,
    identity: sha256(JSON.stringify([
      TRAITS.map((trait) => config[trait]),
      content.map((path) => statIfExists(path) && sha256File(path)),
      getEnv("OCAMLPARAM"),
    ])),
    stdlibDir,
    stdlibUnits: listIfExists(stdlibDir).filter(({ name }) => name.endsWith(".cmi"))
      .map(({ name }) => name[0]!.toUpperCase() + name.slice(1, -4)),
    binDir,
    programs,
    env,
    site,
    stamps,
  };
}

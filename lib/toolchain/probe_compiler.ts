import { DkError } from "../base/errors.ts";
import { listIfExists, statIfExists } from "../base/files.ts";
import { sha256, sha256File } from "../base/hash.ts";
import { EXE } from "../base/host.ts";
import { dirname, resolve } from "../base/path.ts";
import { capture } from "../base/process.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import type { Facts, Location } from "./compiler.ts";

/** The settings that tell compilers apart and name no folder. */
const TRAITS = ["version", "target", "flambda", "flat_float_array", "with_frame_pointers"];

/** What activating a conda environment would set. Its compilers fail without. */
function condaEnv(prefix: string): Record<string, string> {
  const env: Record<string, string> = {
    CONDA_PREFIX: prefix,
    OCAML_PREFIX: prefix,
    OCAMLLIB: `${prefix}/lib/ocaml`,
  };
  const activation = `${prefix}/etc/conda/activate.d/ocaml_activate.sh`;
  const script = statIfExists(activation) ? Deno.readTextFileSync(activation) : "";
  for (const [, name, value] of script.matchAll(/^export (CONDA_OCAML_\w+)="\$\{\1:-(.*)\}"$/gm)) {
    env[name!] = value!;
  }
  return env;
}

function programsIn(binDir: string): Record<string, string> {
  const programs: Record<string, string> = {};
  // Names come sorted, so the native `ocamlc.opt` replaces `ocamlc`.
  for (const { name } of listIfExists(binDir)) {
    const plain = /^(ocaml[a-z]*)(\.opt)?(\.exe)?$/.exec(name)?.[1];
    if (plain && statIfExists(`${binDir}/${name}`)) programs[plain] = `${binDir}/${name}`;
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
export async function probeCompiler(location: Location, witness: Witness): Promise<Facts> {
  const stamps: Record<string, string> = {};
  function stamp(path: string): boolean {
    const { text, settled } = witness.file(path);
    stamps[path] = settled ? text : "";
    return text !== ABSENT;
  }
  stamp(location.ocamlc);
  const binDir = dirname(Deno.realPathSync(location.ocamlc));
  const prefix = dirname(binDir);
  const isConda = statIfExists(`${prefix}/conda-meta`) && statIfExists(`${prefix}/lib/ocaml`);
  const env = isConda ? condaEnv(prefix) : {};
  if (location.installed) env.OCAMLLIB = location.installed.stdlibDir;
  const programs = { ocamlc: location.ocamlc, ...programsIn(binDir) };
  const config = await readConfig(programs.ocamlc, env);

  const stdlibDir = resolve(config.standard_library!);
  if (!stamp(`${stdlibDir}/stdlib.cma`)) {
    throw new DkError(`The standard library of "${location.ocamlc}" is not in "${stdlibDir}"`, {
      hint: "Unset OCAMLLIB if it names the library of another compiler, or install OCaml again",
    });
  }
  stamp(`${binDir}/ocamlopt${EXE}`);
  const content = [
    programs.ocamlc,
    ...["stdlib.cma", "stdlib.cmxa"].map((n) => `${stdlibDir}/${n}`),
  ];
  return {
    config,
    identity: sha256(JSON.stringify([
      TRAITS.map((trait) => config[trait]),
      content.map((path) => statIfExists(path) && sha256File(path)),
    ])),
    stdlibDir,
    stdlibUnits: listIfExists(stdlibDir).filter(({ name }) => name.endsWith(".cmi"))
      .map(({ name }) => name[0]!.toUpperCase() + name.slice(1, -4)),
    binDir,
    programs,
    env,
    bins: location.installed?.bins ?? (isConda ? [binDir] : []),
    stubs: env.OCAMLLIB ? [`${stdlibDir}/stublibs`] : [],
    stamps,
  };
}

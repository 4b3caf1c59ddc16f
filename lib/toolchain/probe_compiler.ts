import { DkError } from "../base/errors.ts";
import { listIfExists, statIfExists } from "../base/files.ts";
import { sha256, sha256File } from "../base/hash.ts";
import { EXE } from "../base/host.ts";
import { basename, dirname, resolve } from "../base/path.ts";
import { capture } from "../base/process.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Facts, Location } from "./compiler.ts";
import { condaActivation } from "./conda_activation.ts";
import { observe } from "./store/receipt.ts";
import type { ToolchainRequest } from "./request.ts";

const MAGIC_BYTES = 12;

/** The settings that tell compilers apart and name no folder. */
const TRAITS = ["version", "target", "flambda", "flat_float_array", "with_frame_pointers"];

/**
 * The variables that a compiler needs when it lies outside the prefix that it was configured for.
 */
function relocation({ installed }: Location, prefix: string): Record<string, string> {
  const findlib = `${prefix}/etc/findlib.conf`;
  return {
    ...condaActivation(prefix),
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

/** The first or last bytes of a file, where OCaml puts its magic numbers. */
function magicOf(path: string, side: "start" | "end" = "start"): string {
  using file = Deno.openSync(path);
  const bytes = new Uint8Array(MAGIC_BYTES);
  if (side === "end") {
    file.seekSync(Math.max(0, file.statSync().size - MAGIC_BYTES), Deno.SeekMode.Start);
  }
  return new TextDecoder().decode(bytes.subarray(0, file.readSync(bytes) ?? 0));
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
  const real = location.installed ? location.ocamlc : Deno.realPathSync(location.ocamlc);
  const env = relocation(location, dirname(dirname(real)));
  const site = { ...location.installed?.site };
  if (env.CONDA_PREFIX) site.bins ??= [dirname(real)];
  const beside = programsIn(dirname(real));
  const config = await readConfig(beside.ocamlc ?? location.ocamlc, env);

  const stdlibDir = location.installed?.stdlib ?? resolve(config.standard_library!);
  if (
    !stamp(`${stdlibDir}/stdlib.cma`) ||
    magicOf(`${stdlibDir}/stdlib.cma`) !== config.cma_magic_number
  ) {
    throw new DkError(`The standard library of "${location.ocamlc}" is not in "${stdlibDir}"`, {
      hint: "Unset OCAMLLIB if it names the library of another compiler, or install OCaml again",
    });
  }
  if (env.OCAMLLIB) site.stubs = [...new Set([`${stdlibDir}/stublibs`, ...site.stubs ?? []])];
  // A version manager's shim, which is a script or a link to the manager, stays the same file when
  // it starts another compiler. So its probe is never reused.
  const isScript = magicOf(real).startsWith("#!") && !magicOf(real, "end").startsWith("Caml");
  if (!location.installed && (isScript || !basename(real).includes("ocamlc"))) {
    stamps[location.ocamlc] = "";
    request.witness.unrepeatable();
  }
  const usual = stdlibDir.replace(/[\\/]lib(64)?[\\/]([\w-]+[\\/])?ocaml([\\/][\d.]+)?$/, "/bin");
  const programs: Record<string, string> = {
    ...beside.ocamlrun ? {} : programsIn(usual),
    ocamlc: location.ocamlc,
    ...beside,
    // A shim chooses the compiler by the working directory, and dk compiles in a different one.
    ...basename(dirname(location.ocamlc)) === "shims" && programsIn(usual),
  };
  if (!programs.ocamlrun) {
    throw new DkError(`Cannot find the ocamlrun that belongs to "${location.ocamlc}"`, {
      hint: "Put it in the folder of ocamlc, or install OCaml again",
    });
  }
  const binDir = dirname(programs.ocamlrun);
  stamp(`${binDir}/ocamlopt${EXE}`);
  // Conda writes the install prefix into native programs but not into bytecode, so hash the
  // bytecode.
  const portable = env.CONDA_PREFIX && [`${binDir}/ocamlc.byte`].find(statIfExists);
  const build = location.installed?.build;
  const content = [
    ...build ? [] : [portable || programs.ocamlc!],
    `${stdlibDir}/stdlib.cma`,
    `${stdlibDir}/stdlib.cmxa`,
  ];
  return {
    config,
    identity: sha256(JSON.stringify([
      TRAITS.map((trait) => config[trait]),
      content.map((path) => statIfExists(path) && sha256File(path)),
      ...build ? [build] : [],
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

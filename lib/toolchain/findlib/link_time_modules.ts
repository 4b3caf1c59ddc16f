// A few of Dune's libraries have a module with no code, which Dune generates when it links a
// program. dk compiles a stand-in once for each build of such a library, and links it first. The
// stand-ins hold the values that Dune generates for a program that is not installed.

import { areaOf } from "../../base/data_home.ts";
import { getEnv } from "../../base/env.ts";
import { statIfExists } from "../../base/files.ts";
import { PATH_SEPARATOR } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { captureSync } from "../../base/process.ts";
import { makeScratch } from "../../base/scratch.ts";
import type { Compiler } from "../compiler.ts";
import type { Package } from "./package.ts";

/** By findlib name: the unit, and its code. */
const STAND_INS: ReadonlyMap<string, { unit: string; code: string }> = new Map([
  ["dune-build-info", {
    unit: "build_info__Build_info_data",
    code: "let version = None\nlet statically_linked_libraries = []\n",
  }],
  ["dune-site", {
    unit: "dune_site__Dune_site_data",
    // dune-site reads a value that does not start with "=" as unset.
    code: 'let hardcoded_ocamlpath = "none"\nlet stdlib_dir = "none"\n',
  }],
]);

/** Builds a stand-in's .cma and .cmxa in the empty folder `cwd`. A failure is only logged. */
function compileStandIn(
  { unit, code, dir }: { unit: string; code: string; dir: string },
  { compiler, cwd }: { compiler: Compiler; cwd: string },
): void {
  Deno.writeTextFileSync(`${cwd}/${unit}.ml`, code);
  // The compiler checks against an existing .cmi only if it sees an .mli.
  Deno.writeTextFileSync(`${cwd}/${unit}.mli`, "");
  const path = [...compiler.site.bins ?? [], getEnv("PATH") ?? ""].join(PATH_SEPARATOR);
  const env = { ...compiler.env, PATH: path };
  for (const [tool, archive] of [["ocamlc", "cma"], ["ocamlopt", "cmxa"]] as const) {
    const program = compiler.programs[tool];
    const args = ["-a", "-I", dir, "-o", `${unit}.${archive}`, `${unit}.ml`];
    const { success, stderr = "" } = program ? captureSync({ program, args, cwd, env }) : {};
    if (!success) log.debug(`${tool} cannot compile ${unit}: ${stderr}`);
  }
}

/**
 * Adds to a package's archives the stand-in for its link-time module, if it has one. The package's
 * identity is unchanged.
 */
export function withLinkTimeModule(
  found: Package,
  { compiler, dataHome }: { compiler: Compiler; dataHome: string },
): Package {
  const standIn = STAND_INS.get(found.name), { dir, identity, archives } = found;
  if (!standIn || !statIfExists(`${dir}/${standIn.unit}.cmi`)) return found;
  const folder = `${areaOf(dataHome, "toolchains")}/packages-stand-in-${identity.slice(0, 24)}`;
  const [bytecode, native] = [`${folder}/${standIn.unit}.cma`, `${folder}/${standIn.unit}.cmxa`];
  const canBeNative = archives.native.length > 0 && compiler.programs.ocamlopt !== undefined;
  // A missing native archive is retried each time, as the machine may have gained an assembler.
  if (!statIfExists(bytecode) || (canBeNative && !statIfExists(native))) {
    using scratch = makeScratch(dataHome);
    const cwd = `${scratch.path}/stand-in`;
    Deno.mkdirSync(cwd);
    compileStandIn({ ...standIn, dir }, { compiler, cwd });
    Deno.mkdirSync(folder, { recursive: true });
    // Publish each file by an atomic rename, and the .cmxa only after its library of object code.
    for (const name of [compiler.config.ext_lib, ".cmxa", ".cma"].map((e) => standIn.unit + e)) {
      if (statIfExists(`${cwd}/${name}`)) Deno.renameSync(`${cwd}/${name}`, `${folder}/${name}`);
    }
  }
  const before = (own: string, others: readonly string[]): readonly string[] =>
    others.length > 0 && statIfExists(own) ? [own, ...others] : others;
  return {
    ...found,
    archives: {
      bytecode: before(bytecode, archives.bytecode),
      native: before(native, archives.native),
    },
  };
}

// What opam's builds see of a toolchain: its compiler and C libraries, and none of its OCaml
// packages. A build that found such a package would link against it without opam's knowledge, and
// the result would be compatible with neither opam's packages nor the distribution's.

import {
  listIfExists,
  readTextIfExists,
  removeIfExists,
  statIfExists,
  writeAtomically,
} from "../../base/files.ts";
import { dirname } from "../../base/path.ts";
import { shellWord } from "../../base/shell_word.ts";
import { assembleToolchain } from "../assemble_toolchain.ts";
import type { Toolchain, ToolchainRequest } from "../toolchain.ts";

/** The folders beside the standard library that belong to the compiler. */
const OWN_FOLDERS = [
  ...["caml", "compiler-libs", "dynlink", "ocamldoc", "profiling", "runtime_events"],
  ...["stdlib", "str", "stublibs", "threads", "unix"],
];

/**
 * Fills `view` with links to only the compiler's own files in the standard library's folder.
 * Distributions keep packages in that folder too, and findlib and Dune always search it.
 */
function linkCompilersFolder(toolchain: Toolchain, view: string): void {
  const { stdlibDir, packages, compiler } = toolchain;
  const targets = new Map<string, string>();
  for (const { name } of listIfExists(stdlibDir)) {
    const path = `${stdlibDir}/${name}`;
    if (OWN_FOLDERS.includes(name) || statIfExists(path)?.isFile) targets.set(name, path);
  }
  if (packages.has("compiler-libs")) {
    targets.set("compiler-libs", packages.closure(["compiler-libs"])[0]!.dir);
  }
  targets.delete("ld.conf");
  removeIfExists(view);
  Deno.mkdirSync(view);
  for (const [name, target] of targets) Deno.symlinkSync(target, `${view}/${name}`);
  // opam's `ocaml` package takes CAML_LD_LIBRARY_PATH from ld.conf. The entries of a compiler that
  // dk unpacked may name /usr, so they are left out.
  const listed = readTextIfExists(`${stdlibDir}/ld.conf`)?.split("\n") ?? [];
  const stubs = [`${view}/stublibs`, ...compiler.installed ? [] : listed.filter(Boolean)];
  Deno.writeTextFileSync(`${view}/ld.conf`, `${stubs.join("\n")}\n`);
}

/**
 * Wraps ocamlmklib, as a distribution's build runs the compilers in /usr/bin unless given others.
 */
function wrapLibraryMaker(toolchain: Toolchain, bin: string): void {
  const [maker, ocamlc, ocamlopt] = ["ocamlmklib", "ocamlc", "ocamlopt"]
    .map((name) => shellWord(`${dirname(toolchain.compiler.ocamlc)}/${name}`));
  // ocamlmklib hands the two commands to a shell unescaped, so they are quoted twice.
  const command = `${maker} -ocamlc ${shellWord(ocamlc!)} -ocamlopt ${shellWord(ocamlopt!)}`;
  writeAtomically(`${bin}/ocamlmklib`, `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
}

/** The variables for builds in the opam root that lies in `part`. */
export function buildEnvOf(
  { compiler }: Toolchain,
  { part, request }: { part: string; request: ToolchainRequest },
): Record<string, string> {
  const toolchain = assembleToolchain(compiler, request);
  const { OCAMLFIND_CONF: _, ...env } = toolchain.env;
  if (Deno.build.os === "windows") return env;
  linkCompilersFolder(toolchain, `${part}/stdlib`);
  if (toolchain.provider !== "apt") return { ...env, OCAMLLIB: `${part}/stdlib` };
  wrapLibraryMaker(toolchain, `${part}/bin`);
  return { ...env, OCAMLLIB: `${part}/stdlib`, PATH: `${part}/bin:${env.PATH}` };
}

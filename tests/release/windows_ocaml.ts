// No package has OCaml for Windows, so this makes one: the interpreter, built as dk builds it for
// executables, and the bytecode of this machine's `ocamlc`. It has no Unix library and no ocamlopt.

import { Buffer } from "node:buffer";
import { Witness } from "../../lib/base/witness.ts";
import { CCompiler, installZig } from "../../lib/shipping/cross/c_compiler.ts";
import { linkLauncher } from "../../lib/shipping/cross/link_launcher.ts";
import { openRuntime } from "../../lib/shipping/cross/runtime.ts";
import {
  findRuntimeSources,
  openRuntimeSources,
} from "../../lib/shipping/cross/runtime_sources.ts";
import { platformOf } from "../../lib/shipping/targets.ts";
import { openToolchain } from "../../lib/toolchain/open_toolchain.ts";
import type { Box } from "../support/box.ts";
import { SHARED_HOME as dataHome } from "../support/shared_home.ts";
import { succeed } from "./use_dk.ts";

/** Turns the `main` of an executable into that of `ocamlrun`. */
const AS_OCAMLRUN = `#define CAML_INTERNALS
#include <caml/callback.h>
#include <caml/startup.h>
#define COMPLETE_EXE STANDARD
#define caml_startup_code(...) caml_main(argv)
`;

/** Writes `ocamlrun.exe` and `ocamlc.exe` into the box's `folder`, and gives their `OCAMLLIB`. */
export async function makeWindowsOcaml(box: Box, folder: string) {
  const request = { dataHome, witness: new Witness(), offline: false, allowInsecureHttp: false };
  const toolchain = await openToolchain(request);
  const platform = platformOf("windows_x86_64");
  const cc = await CCompiler.open(platform, await installZig(request), request);
  const archive = await findRuntimeSources(toolchain.version, request);
  const sources = await openRuntimeSources(archive, request);
  const built = await openRuntime(cc, { toolchain, sources, dataHome });
  const runtime = { ...built, flags: [...built.flags, "-include", "main.h"] };
  const primitives = (await succeed(box, ["ocamlrun", "-p"])).stdout.trim().split("\n");
  const bytecode = { code: new Uint8Array(1), data: new Uint8Array(1), primitives, debug: [] };
  box.write({ [`${folder}/main.h`]: AS_OCAMLRUN });
  const parts = { cc, runtime, bytecode, stubs: [], mode: "ReleaseSmall", dataHome } as const;
  await linkLauncher({ ...parts, symbolsName: "ocamlrun.pdb" }, box.path(folder));
  Deno.renameSync(box.path(`${folder}/program`), box.path(`${folder}/ocamlrun.exe`));
  const pieces = [box.path(`${folder}/ocamlrun.exe`), "/usr/bin/ocamlc.byte"];
  box.write({
    [`${folder}/ocamlc.exe`]: Buffer.concat(pieces.map((path) => Deno.readFileSync(path))),
  });
  return toolchain.stdlibDir;
}

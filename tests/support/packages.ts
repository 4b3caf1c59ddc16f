import { assert } from "@std/assert";
import { basename } from "@std/path";
import { Witness } from "../../lib/base/witness.ts";
import type { Box } from "./box.ts";

/** A request for a toolchain in a box's data home. */
export function requestFor(box: Box) {
  return { dataHome: box.home, witness: new Witness(), offline: false, allowInsecureHttp: false };
}

/** Builds a bytecode findlib package in the folder `dir` of a box, which gives it its name. */
export async function makePackage(
  box: Box,
  dir: string,
  sources: Record<string, string>,
  { archive = basename(dir), requires = "" } = {},
) {
  for (const [name, text] of Object.entries(sources)) box.write({ [`${dir}/${name}`]: text });
  box.write({ [`${dir}/META`]: `requires = "${requires}"\narchive(byte) = "${archive}.cma"\n` });
  const command = ["ocamlc", "-a", "-o", `${archive}.cma`, ...Object.keys(sources)];
  const { code, stderr } = await box.exec(command, { cwd: dir });
  assert(code === 0, stderr);
}

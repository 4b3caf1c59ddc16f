import { assertEquals } from "@std/assert";
import { BUNDLES, SUBSTITUTES } from "../../lib/bundled/manifest.ts";
import { sharedStory } from "../bundled/shared_story.ts";

const read = (name: string) =>
  Deno.readTextFileSync(new URL(`../bundled/${name}`, import.meta.url));

/** OCaml that uses every member of the four standard libraries. */
async function everyMember() {
  const paths = ["Tr1Stdlib_V414Io.StdIo", "Tr1Stdlib_V414Extras.StdExit"];
  for (const part of ["Base", "CRuntime", "Extras"]) {
    const id = `Tr1Stdlib_V414${part}`;
    const names = (await BUNDLES[id]()).default["lib__.ml"].match(/(?<=^module )\w+/gm);
    paths.push(...names.map((name) => `${id}.${name}`));
  }
  return paths.map((path) => `module _ = struct include ${path} end`).join("\n");
}

/** OCaml that uses every substitute for a compiler. */
function everySubstitute(version: string) {
  const applies = ({ versions: [from, below] }) => version >= from && version < below;
  return SUBSTITUTES.filter(applies).map(({ by }) => `module _ = struct include ${by} end`);
}

for (const version of ["4.13.1", "4.14.2", "5.3.0"]) {
  sharedStory(`OCaml ${version} gives scripts the standard library of 4.14.2`, {
    "dkproject.jsonc": JSON.stringify({ ocaml: version }),
    "main.ml": read("stdlib_414.ml"),
    "src/AcmeAll_Std/assets__/name": "asset",
    "src/AcmeAll_Std/Main.ml": `[@@@alert "-deprecated"]
${await everyMember()}
${everySubstitute(version).join("\n")}
let __init context =
  assert (DkCoder_Std.Context.abi_name context = Tr1HostMachine.abi_name);
  assert (Tr1Version.major_version = 2 && Tr1EntryName.simple_name = "Main");
  print_string (Sys.ocaml_version ^ " " ^ (Sys.readdir (Tr1Assets.LocalDir.v ())).(0))`,
  }, async (box) => {
    const { stderr } = await box.prints(`${version} name`, ["AcmeAll.Main"]);
    assertEquals(stderr.match(/^Warning.*/gm), null, stderr);
    for (const backend of ["bytecode", "native"]) {
      await box.prints(read("stdlib_414.txt"), ["--offline", `--backend=${backend}`, "main.ml"]);
    }
  });
}

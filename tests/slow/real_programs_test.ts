// Programs from the compiler's own sources, which know nothing of dk.

import { assert, assertEquals } from "@std/assert";
import { Box, lacks } from "../support/box.ts";
import { lacksOcamlSource, unpackOcamlSource } from "../support/ocaml_source.ts";

const ignore = lacks("ocamlc", "ocamllex") || lacksOcamlSource();

Deno.test("the compiler's miscellaneous tests print their references", { ignore }, async () => {
  using box = new Box();
  const cwd = "testsuite/tests/misc";
  await unpackOcamlSource(box, [cwd]);
  const stems = [...Deno.readDirSync(box.path(cwd))]
    .flatMap(({ name }) => /^(.*)\.reference$/.exec(name)?.[1] ?? []);
  assert(stems.length >= 15);
  for (const stem of stems) {
    const want = box.read(`${cwd}/${stem}.reference`);
    const { stdout, stderr } = await box.dk(["-q", "--backend=native", `${stem}.ml`], { cwd });
    if (stdout === want) continue;
    const plain = `ocamlopt -w -a ${stem}.ml -o plain && ./plain`;
    assertEquals(
      stdout,
      (await box.exec(["sh", "-c", plain], { cwd })).stdout,
      `${stem}: ${stderr}`,
    );
  }
});

Deno.test("Knuth-Bendix completion, in several files with interfaces", { ignore }, async () => {
  using box = new Box();
  const dir = "testsuite/tests/misc-kb";
  await unpackOcamlSource(box, [dir]);
  await box.prints(box.read(`${dir}/kbmain.reference`), [`${dir}/kbmain.ml`]);
});

Deno.test("lex/main.ml is an ocamllex that writes what the real one does", { ignore }, async () => {
  using box = new Box();
  await unpackOcamlSource(box, ["lex"]);
  await box.prints("", ["lex/main.ml", "-q", "lex/lexer.mll", "-o", "out.ml"]);
  const ours = box.read("out.ml");
  await box.exec(["ocamllex", "-q", "lex/lexer.mll", "-o", "out.ml"]);
  assert(ours.length > 10_000);
  assertEquals(ours, box.read("out.ml"));
});

// After a small edit, dk replaces units in the last program instead of running the linker.

import { assertEquals } from "@std/assert";
import { type Box, story } from "../support/box.ts";

/** Checks a run against a clean build, and tells whether the linker ran. */
async function ranLinker(box: Box) {
  const args = ["--backend=bytecode", "main.ml"];
  const { stderr } = await box.dk(["-l", "DEBUG", ...args]);
  assertEquals(
    await box.dk(args),
    await box.dk(["-q", "--data-home", box.path("clean"), "--preclean", ...args]),
  );
  return stderr.includes("-args0");
}

const constants = (n: number) => `
  type point = { x : float; y : float }
  let all = (${n}, -${n}, 'c', "s\\000${
  "é".repeat(n)
}", ${n}_0.5e-3, [ Some ${n}l; None ], ${n}L, -${n}n,
    ${n}_000_000_000_000n, ${n}_000_000_000_000, { x = -0.; y = ${n}. }, \`Tag ("", [| ${n} |]))
  let show () = Digest.to_hex (Digest.string (Marshal.to_string all [ No_sharing ]))
  ${"\n".repeat(n)} let fail () = if ${n} > 0 then raise Exit`;

story("a spliced program behaves as a linked one does, down to its backtrace", {
  "dep.ml": constants(1),
  "late.ml": "let call f = ignore (Unix.getpid ()); f (); ()",
  "main.ml": "let () = Gc.compact (); print_string (Dep.show ()); Late.call Dep.fail",
}, async (box) => {
  assertEquals(await ranLinker(box), true);
  box.write({ "dep.ml": constants(40) });
  assertEquals(await ranLinker(box), false);
  box.write({ "dep.ml": `${constants(2)} let root = print_float (sqrt 2.)` });
  assertEquals(await ranLinker(box), false);
});

story("an edit that needs or drops another unit goes to the linker", {
  "main.ml": 'let () = print_string "a"',
}, async (box) => {
  await ranLinker(box);
  for (
    const source of [
      'let () = Format.printf "b"',
      'let () = print_string "c"',
      "let () = print_float 0x1p3",
    ]
  ) {
    box.write({ "main.ml": source });
    assertEquals(await ranLinker(box), true, source);
  }
});

story("a large program, linked without its debug information, gets it back", {}, async (box) => {
  for (let i = 1; i <= 100; i++) {
    box.write({ [`m${i}.ml`]: `${"\n".repeat(i)}let f () = 1 + M${i - 1}.f ()` });
  }
  box.write({ "m0.ml": "let f () = List.hd []" });
  const places = [
    /"stdlib\.ml"/,
    /"m1\.ml", line 2,/,
    /"m57\.ml", line 58,/,
    /"main\.ml", line 1,/,
  ];
  for (const n of [1, 2]) {
    box.write({ "main.ml": `let () = print_int (${n} + M100.f ())` });
    await box.fails(2, ["main.ml"], places);
  }
});

// OCaml 5 compresses its files, and describes object files in another way.

import { assertEquals, assertMatch } from "@std/assert";
import { DK, story } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";
import { constants } from "../support/constants_module.ts";

story("on OCaml 5 a spliced program behaves as a linked one does, down to its backtrace", {
  "dkproject.jsonc": '{ "ocaml": "5.3", "backend": "bytecode" }',
  "late.ml":
    "let call f = ignore (Unix.getpid ()); (try raise Not_found with Not_found -> f ()); ()",
  "main.ml": "let () = Gc.compact (); print_string (Dep.show ()); Late.call Dep.fail",
}, async (box) => {
  box.env.DKCODER_DATA_HOME = SHARED_HOME;
  const salt = `let salt = "${crypto.randomUUID()}"`;
  box.write({ "dep.ml": constants(1) + salt });
  await box.dk(["main.ml"]);
  // Without FFI, another decoder unpacks the debug events.
  const withoutFfi = DK.toSpliced(-1, 0, "--deny-ffi");
  for (
    const [source, dk] of [[constants(40), DK], [
      `${constants(2)} let more = [| 0.5; 0x1p3 |] `,
      withoutFfi,
    ]] as const
  ) {
    box.write({ "dep.ml": source + salt });
    const { stderr } = await box.exec([...dk, "-l", "DEBUG", "main.ml"]);
    assertEquals([/ -c Dep\.ml/.test(stderr), stderr.includes("-args0")], [true, false], stderr);
    const spliced = await box.dk(["main.ml"]);
    assertMatch(spliced.stderr, /Raised at Dep\.fail in file "dep\.ml"/);
    assertEquals(spliced, await box.dk(["-q", "--preclean", "main.ml"]));
  }
});

story("on OCaml 5 a file that a rewriter reads is found beside its source, and is an input", {
  "dkproject.jsonc": '{ "ocaml": "5.3" }',
  "bin/main.ml": "let () = print_string Tier.name",
  "lib/tier.ml": `[%%import "../flags.mlh"]
    [%%if tier = 1] let name = "one" [%%else] let name = "two" [%%endif]`,
}, async (box) => {
  box.env.DKCODER_DATA_HOME = SHARED_HOME;
  for (const [tier, want] of [[1, "one"], [2, "two"]] as const) {
    box.write({ "flags.mlh": `[%%define tier ${tier}]` });
    await box.prints(want, ["bin/main.ml"]);
  }
});

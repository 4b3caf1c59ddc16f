import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { type Box, lacks, ROOT, story } from "../support/box.ts";

const EXAMPLE = ["host.c", "src/AcmeShop_Std/Pricing.ml"]
  .map((name) => [name, Deno.readTextFileSync(join(ROOT, "examples/embed", name))]);

async function shell(box: Box, script: string) {
  const { code, stdout, stderr } = await box.exec(["sh", "-ec", script]);
  assertEquals(code, 0, stderr);
  return stdout;
}

if (!lacks("pkg-config", "c++")) {
  story(
    "the example host calls a script, shared or static",
    Object.fromEntries(EXAMPLE),
    async (box) => {
      const { stderr } = await box.prints("", ["Embed", "AcmeShop.Pricing"]);
      assertMatch(stderr, /libAcmeShop_Std.Pricing.so \(.*; needs .*libc\.so/);
      // The folder is all that a host needs, wherever it is moved.
      Deno.renameSync(box.path("target"), box.path("sdk"));
      Deno.removeSync(box.home, { recursive: true });
      box.env.PKG_CONFIG_PATH = "sdk";
      const flags = "pkg-config --cflags --libs AcmeShop_Std.Pricing";
      const want =
        '3 of apple: 120 cents\nkiwi: Failure("no price for kiwi")\n2 quotes asked for\n';
      assertEquals(
        await shell(box, `cc host.c $(${flags}) -o a; LD_LIBRARY_PATH=sdk ./a apple kiwi`),
        want,
      );
      assertEquals(
        await shell(
          box,
          `rm sdk/*.so; c++ -x c++ host.c $(${flags} --static) -o b; ./b apple kiwi`,
        ),
        want,
      );
    },
  );

  story("a small library has Unix, Str, threads, assets and the whole runtime", {
    "src/AcmeShop_Std/assets__/word": "banana",
    "src/AcmeShop_Std/Api.ml": `
      let word = input_line (open_in (Filename.concat (Tr1Assets.LocalDir.v ()) "word"))
      let shout () = print_string (Str.global_replace (Str.regexp "a") "A" word)
      let () = Callback.register "shout" (fun n ->
        Thread.join (Thread.create shout ()); Printf.printf " %Ld %b" n (Unix.getpid () > 0))`,
    "host.c": `#include <caml/alloc.h>
      #include <caml/callback.h>
      #include "AcmeShop_Std.Api.h"
      int main(void) {
        dk_startup(NULL);
        value n = caml_copy_int64(7);
        caml_callback(*caml_named_value("shout"), n);
        dk_shutdown();
      }`,
  }, async (box) => {
    await box.prints("", ["-O", "ReleaseSmall", "Embed", "AcmeShop.Api"]);
    const flags = "$(PKG_CONFIG_PATH=target pkg-config --static --cflags --libs AcmeShop_Std.Api)";
    const script = `cc host.c ${flags} -o a; LD_LIBRARY_PATH=target ./a
      rm target/*.so; cc host.c ${flags} -o b; ./b`;
    assertEquals(await shell(box, script), "bAnAnA 7 true".repeat(2));
  });

  story("a static library keeps every member of a C library's archive", {
    "c/a/part.c": "int one(void) { return 1; }",
    "c/b/part.c": "int two(void) { return 20; }",
    "c/three.c": "int three(void) { return 300; }",
    "src/AcmeShop_Std/sum.c": `#include <caml/mlvalues.h>
      int one(void), two(void), three(void);
      value sum(value unit) { return Val_int(one() + two() + three()); }`,
    "src/AcmeShop_Std/Api.ml": `[@@@dk { cLibraries = [ "parts" ] }]
      external sum : unit -> int = "sum" let () = print_int (sum ())`,
    "host.c": '#include "AcmeShop_Std.Api.h"\nint main(void) { dk_startup(0); dk_shutdown(); }',
  }, async (box) => {
    box.write({
      "c/parts.pc": `Name: a\nDescription: a\nVersion: 1\nLibs: -L${box.path("c")} -lparts\n`,
    });
    await shell(
      box,
      `cd c; for p in a b; do cc -fPIC -c $p/part.c -o $p/part.o; done
      cc -fPIC -c three.c -o a_member_with_a_long_name.lo; ar qcs libparts.a */part.o *.lo`,
    );
    box.env.PKG_CONFIG_PATH = box.path("c");
    await box.prints("", ["Embed", "AcmeShop.Api"]);
    const flags = "$(PKG_CONFIG_PATH=target pkg-config --static --cflags --libs AcmeShop_Std.Api)";
    const script = `rm -r c target/*.so; cc host.c ${flags} -o a; ./a`;
    assertEquals(await shell(box, script), "321");
  });
}

story("--output-bytecode-file writes what ocamlrun runs, also for adhoc code", {}, async (box) => {
  const code = 'let __init _ = Printf.printf "%s %b" Sys.argv.(1) (Unix.time () > 0.)';
  await box.prints("", ["--output-bytecode-file", "out/app.bc", "-S", code, "Embed"]);
  assertEquals(await shell(box, "ocamlrun out/app.bc word"), "word true");
  box.write({ "keep.ml": code });
  await box.fails(123, ["--output-bytecode-file", "keep.ml", "Embed", "keep.ml"], [/not replace/]);
  assert(box.read("target/ZzZz_Zz.Adhoc.h").includes("void dk_startup(char **argv);"));
});

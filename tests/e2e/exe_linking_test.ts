import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { statIfExists } from "../../lib/base/files.ts";
import { HOST_ABI } from "../../lib/base/host.ts";
import { SHOP, SHOP_OUTPUT } from "../shipping/shop.ts";
import { type Box, lacks, story } from "../support/box.ts";

const DEEP = "let rec depth n = if n = 0 then 0 else 1 + depth (n - 1)\n";

async function shell(box: Box, script: string) {
  const { code, stdout, stderr } = await box.exec(["sh", "-ec", script]);
  assertEquals(code, 0, stderr);
  return stdout;
}

story("--static gives an executable that loads nothing", SHOP, async (box) => {
  const args = ["--static", "--output", "out/shop", "Exe", "AcmeShop.Main"];
  assertMatch((await box.prints("", args)).stderr, /^dk: Wrote out\/shop \(.*B; static\)\n$/);
  assertEquals(statIfExists(box.path("target")), undefined);
  assertNotMatch(await shell(box, "objdump -p out/shop"), /INTERP|NEEDED/);
  const result = await box.exec(["env", "-i", `TMPDIR=${box.env.TMPDIR}`, "out/shop", "né"]);
  assertEquals([result.code, result.stdout], [3, SHOP_OUTPUT(HOST_ABI)], result.stderr);
});

story("a static executable looks up names, and dk says how far", {
  "who.ml": `(* Not getaddrinfo, and no "Dynlink.loadfile". *)
    let user = Unix.getpwuid 0
    let host = Unix.gethostbyname "localhost"
    let () = print_string (user.pw_name ^ " " ^ Unix.string_of_inet_addr host.h_addr_list.(0))`,
}, async (box) => {
  const { stderr } = await box.prints("", ["--static", "--output", "who", "Exe", "who.ml"]);
  assertMatch(stderr, /who\.ml:2: In a static executable, getpwuid .*not in LDAP/);
  assertMatch(stderr, /who\.ml:3: In a static executable, gethostbyname .*by DNS only/);
  assertNotMatch(stderr, /load code/);
  assertEquals(await shell(box, "./who"), "root 127.0.0.1");
});

story("the log gives the newest version of glibc that the executable names", {
  "hi.ml": 'let () = print_string "hi"',
}, async (box) => {
  const { stderr } = await box.prints("", ["--output", "hi", "Exe", "hi.ml"]);
  if (/; static\)/.test(stderr)) return assertNotMatch(await shell(box, "objdump -p hi"), /GLIBC/);
  const newest = await shell(box, "objdump -T hi | grep -o 'GLIBC_[0-9.]*' | sort -V | tail -1");
  assertMatch(stderr, new RegExp(`; glibc ${newest.trim().slice("GLIBC_".length)} or later\\)`));
});

story("--output and --static refuse what they cannot mean", {
  "hi.ml": 'let () = print_string "hi"',
  "folder/kept": "",
  "tool": "#!/usr/bin/env dk\nlet () = ()",
}, async (box) => {
  await box.fails(124, ["--target", "all", "--output", "hi", "Exe", "hi.ml"], [/one --target/]);
  await box.fails(124, ["--target", "darwin_arm64", "--static", "Exe", "hi.ml"], [/Only Linux/]);
  await box.fails(123, ["--output", "hi.ml", "Exe", "hi.ml"], [/not replace the source file/]);
  await box.fails(123, ["--output", "tool", "Exe", "./tool"], [/not replace the source file/]);
  await box.fails(123, ["--output", "folder", "Exe", "hi.ml"], [/not replace the folder/]);
  await box.fails(124, ["--target", "windows_x86", "Image", "hi.ml"], [/no images for windows/]);
  await box.fails(124, ["--name", "My Shop", "Image", "hi.ml"], [/not the name of an image/]);
  box.write({ "old.exe": "the user's" });
  const args = ["--offline", "--target", "windows_x86", "--output", "old.exe", "Exe", "hi.ml"];
  await box.fails(123, args, [/Cannot build windows_x86/]);
  assertEquals([box.read("old.exe"), box.read("hi.ml").length], ["the user's", 26]);
});

story("a link is repeated only if something that went into it has changed", {
  "main.ml": '#require "answer";; let () = print_int (Answer.get ())',
  "site/answer/META": 'archive(byte) = "answer.cma" archive(native) = "answer.cmxa"',
  "site/answer/answer.ml": 'external get : unit -> int = "answer"',
}, async (box) => {
  const library = (n: number) =>
    shell(
      box,
      `cd c; echo 'long answer() { return ${
        2 * n + 1
      }; }' | cc -xc -c - -o a.o; ar rcs libanswer.a a.o`,
    );
  await shell(
    box,
    `mkdir c; cd site/answer; ocamlc -a answer.ml -o answer.cma
    ocamlopt -a answer.ml -ccopt -L${box.path("c")} -cclib -lanswer -o answer.cmxa`,
  );
  box.env.OCAMLPATH = box.path("site");
  const args = ["--explain", "--output", "app", "Exe", "main.ml"];
  await library(41);
  assertMatch((await box.prints("", args)).stderr, /^link /m);
  assertNotMatch((await box.prints("", args)).stderr, /^link /m);
  assertEquals(await shell(box, "./app"), "41");
  await library(42);
  assertMatch((await box.prints("", args)).stderr, /^link .*the C library answer changed/m);
  assertEquals(await shell(box, "./app"), "42");
});

story("a recursion a million deep works in Embed's bytecode file", {
  "deep.ml": `${DEEP}let () = print_int (depth 1_000_000)`,
}, async (box) => {
  await box.prints("", ["--output-bytecode-file", "deep.bc", "Embed", "deep.ml"]);
  assertEquals(await shell(box, "ocamlrun deep.bc"), "1000000");
});

story("C stubs go into the executable, the libraries and the bytecode file", {
  "scale.h": "#define FACTOR 2",
  "scale_stubs.c": `#include <math.h>
    #include <caml/mlvalues.h>
    #include "scale.h"
    value scale(value n) { return Val_int(FACTOR * (int) cbrt(Int_val(n) + 0.5)); }`,
  "main.ml": `[@@@dk { cLibraries = [ "m" ] }]
    external scale : int -> int = "scale" let () = print_int (scale 9261)`,
  "host/host.c": '#include "ZzZz_Zz.Main.h"\nint main(void) { dk_startup(0); dk_shutdown(); }',
}, async (box) => {
  await box.prints("", ["--output", "app", "Exe", "main.ml"]);
  await box.prints("", ["--output-bytecode-file", "app.bc", "Embed", "main.ml"]);
  const hosts = `cc host/host.c -Itarget -Ltarget -lZzZz_Zz.Main -o a; LD_LIBRARY_PATH=target ./a
    cc host/host.c -Itarget target/libZzZz_Zz.Main.a -lm -o b; ./b`;
  assertEquals(await shell(box, `./app; ./app.bc; ${hosts}`), "42".repeat(4));
  box.write({ "scale.h": "#define FACTOR 3" });
  await box.prints("", ["--static", "--output", "app", "Exe", "main.ml"]);
  assertEquals(await shell(box, "./app"), "63");
});

if (!lacks("unshare") && Deno.uid() === 0) {
  story("a static executable that is process 1 stops when it is told to", {
    "wait.ml": "let () = Unix.kill (Unix.getpid ()) Sys.sigterm; print_int (Unix.getpid ())",
  }, async (box) => {
    await box.prints("", ["--static", "--output", "wait", "Exe", "wait.ml"]);
    const { code, stderr } = await box.exec(["unshare", "--pid", "--fork", "./wait"]);
    // A container may not be allowed to make namespaces.
    if (!stderr.includes("unshare failed")) assertEquals(code, 143);
  });
}

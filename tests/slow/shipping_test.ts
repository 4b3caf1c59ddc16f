// These build every target's runtime, so they share one data home and run in order.

import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { statIfExists } from "../../lib/base/files.ts";
import { HOST_ABI } from "../../lib/base/host.ts";
import { sharedStory } from "../bundled/shared_story.ts";
import {
  checkMachO,
  emulate,
  EMULATORS,
  fileOf,
  LACKS_EMULATORS,
  targetFlags,
} from "../shipping/emulators.ts";
import { FETCHER, serveSecurely } from "../shipping/loopback.ts";
import { MODES, SHOP, SHOP_OUTPUT } from "../shipping/shop.ts";
import { Box, ROOT } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

const ALL = Object.keys(EMULATORS);
const ONE_OF_EACH = ["linux_arm64", "windows_x86_64", "darwin_arm64"];
const test = LACKS_EMULATORS ? (name) => Deno.test.ignore(name, () => {}) : sharedStory;

/** Runs each executable that can be run here, and checks the structure of the others. */
async function expect(box: Box, id: string, abis: string[], { args = [], code = 0, output }) {
  for (const abi of abis) {
    if (!EMULATORS[abi]) await checkMachO(box, [id, abi]);
    else {
      const result = await emulate(box, [id, abi], args);
      assertEquals([abi, result.code, result.stdout], [abi, code, output(abi)], result.stderr);
    }
  }
}

const expectShop = (box: Box, abis: string[]) =>
  expect(box, "AcmeShop_Std.Main", abis, { args: ["né"], code: 3, output: SHOP_OUTPUT });

test("with no --target, a script is built for all ten, and works on each", SHOP, async (box) => {
  assertNotMatch((await box.prints("", ["Exe", "AcmeShop.Main"])).stderr, /Left out/);
  await expectShop(box, ALL);
  const again = ["--offline", "--target", "all", "-O", "ReleaseSmall", "Exe", "AcmeShop.Main"];
  assertNotMatch((await box.prints("", again)).stderr, /\(once\)/);
  await expectShop(box, ALL);
});

test("the same sources give the same bytes in another folder and data home", SHOP, async (box) => {
  using other = new Box(SHOP);
  // The tools are shared, but the runtimes for Linux and macOS are built anew.
  const [from, to] = [`${SHARED_HOME}/dk-1`, `${other.home}/dk-1`];
  await box.exec([
    "sh",
    "-ec",
    `mkdir -p "$2/targets"; ln -s "$1/toolchains" "$2"
    cp -r "$1"/targets/libc-aarch64-linux* "$1"/targets/*-x86_64-windows* "$2/targets"`,
    "sh",
    from,
    to,
  ]);
  for (const mode of MODES) {
    const args = [...targetFlags(ONE_OF_EACH), "-O", mode, "Exe", "AcmeShop.Main"];
    for (const each of [box, other]) await each.prints("", args);
    const { code, stdout } = await box.exec(["diff", "-r", "target", other.path("target")]);
    assertEquals(code, 0, `${mode}: ${stdout}`);
  }
});

test("only Debug has backtraces, and a small hello is under 1 MB", {
  "hello.ml": 'let () = print_endline "hello"\nlet () = print_int [| 1 |].(Array.length Sys.argv)',
}, async (box) => {
  for (const mode of MODES) {
    await box.prints("", ["--target", "all", "-O", mode, "Exe", "hello.ml"]);
    for (const abi of ["android_arm32v7a", "windows_x86_64"]) {
      const { code, stdout, stderr } = await emulate(box, ["ZzZz_Zz.Hello", abi]);
      assertEquals([code, stdout], [2, "hello\n"]);
      assertMatch(stderr, /index out of bounds/);
      assertEquals(/hello\.ml", line 2/.test(stderr), mode === "Debug", stderr);
    }
    const hasPdb = Boolean(statIfExists(box.path("target/ZzZz_Zz.Hello-windows_x86.pdb")));
    assertEquals(hasPdb, mode !== "ReleaseSmall");
  }
  for (const abi of ALL) assert(Deno.statSync(box.path(fileOf("ZzZz_Zz.Hello", abi))).size < 1e6);
});

test("Lwt, a package with simple stubs and a pure one work on every target", {
  "data.json": '{"n": [1, 2]}',
  "jobs.ml": `open Lwt.Syntax
    let () = Lwt_main.run (
      let* text = Lwt_io.with_file ~mode:Input "data.json" Lwt_io.read
      and* sum = Lwt_preemptive.detach (( + ) 40) 2
      and* () = Lwt_unix.sleep 0.01 in
      let hash = String.sub Sha256.(to_hex (string "abc")) 0 16 in
      Lwt_io.printf "%s %d %s" Yojson.Safe.(to_string (from_string text)) sum hash)`,
}, async (box) => {
  const { stderr } = await box.prints("", ["--target", "all", "Exe", "jobs.ml"]);
  assertNotMatch(stderr, /libev/);
  await expect(box, "ZzZz_Zz.Jobs", ALL, { output: () => '{"n":[1,2]} 42 ba7816bf8f01cfea' });
});

test("dk's stand-in for the stubs of bigstringaf agrees with the real ones", {
  "strings.ml": `#require "bigstringaf";;
    open Bigstringaf
    let text = of_string ~off:2 ~len:8 "--abcdefgh"
    let () =
      blit text ~src_off:1 text ~dst_off:2 ~len:3;
      Printf.printf "%s %d %d %b %b" (substring text ~off:1 ~len:6)
        (memchr text 2 'g' 6) (memchr text 2 'g' 4)
        (memcmp text 1 text 2 2 < 0) (memcmp_string text 3 "xcdf" 1 3 = 0)`,
}, async (box) => {
  const abis = [HOST_ABI, "android_arm32v7a", "windows_x86_64"];
  await box.prints("", [...targetFlags(abis), "Exe", "strings.ml"]);
  await expect(box, "ZzZz_Zz.Strings", abis, { output: () => "bbcdfg 6 -1 true true" });
});

test("Zarith and SQLite give the host's answers on Windows", {
  "tour.ml": Deno.readTextFileSync(`${ROOT}/tests/shipping/sqlite_tour.ml`),
  "big.ml": `let a = Z.pow (Z.of_int 3) 20000 and b = Z.fac 3000
    let () = List.iter (fun n -> print_endline (Digest.to_hex (Digest.string (Z.to_string n))))
      Z.[ a * b; a / b; gcd a b; sqrt a; powm a b ~$1000003; nextprime (pow ~$10 50); fib 5000;
          logand a (neg b); ~$(popcount a); root b 7; invert ~$17 a; of_float 1e100 ]`,
}, async (box) => {
  for (const name of ["Tour", "Big"]) {
    const abis = [HOST_ABI, "windows_x86_64"], id = `ZzZz_Zz.${name}`;
    await box.prints("", [...targetFlags(abis), "Exe", `${name.toLowerCase()}.ml`]);
    const { stdout } = await emulate(box, [id, HOST_ABI]);
    await expect(box, id, abis, { output: () => stdout });
  }
  // Debian 12's own stubs crash on these.
  const { stdout } = await emulate(box, ["ZzZz_Zz.Tour", "windows_x86_64"], ["fragile"]);
  assertMatch(stdout, /null: Error Null element in row\n[^]*copied: 1\nrest: DONE\nfinish: OK\n/);
});

test("each target has its own variants, their packages and their C", {
  "system.default.ml": 'external width : unit -> int = "width" let name = string_of_int (width ())',
  "system.macos.ml": "let name = ignore (Ssl.init ()); 0",
  "system.linux.ml": 'let name = Ssl.init (); "linux"',
  "width.c":
    "#include <caml/mlvalues.h>\nvalue width(value unit) { return Val_int(sizeof(long)); }",
  "main.ml": "let () = print_string System.name",
}, async (box) => {
  const abis = [HOST_ABI, "windows_x86_64"];
  await box.fails(123, [...targetFlags([...abis, "darwin_arm64"]), "Exe", "main.ml"], [
    /Cannot build darwin_arm64: Cannot compile/,
  ]);
  await expect(box, "ZzZz_Zz.Main", abis, { output: (abi) => abi === HOST_ABI ? "linux" : "4" });
  for (const name of ["macos", "linux"]) Deno.removeSync(box.path(`system.${name}.ml`));
  await box.prints("", ["--target", "all", "Exe", "main.ml"]);
  await expect(box, "ZzZz_Zz.Main", ALL, {
    output: (abi) => /windows|x86$|32/.test(abi) ? "4" : "8",
  });
});

test("a download over HTTPS works on other systems, and checks the certificate", {
  "get.ml": FETCHER,
}, async (box) => {
  await using trusted = await serveSecurely(box, "trusted");
  await using stranger = await serveSecurely(box, "stranger");
  box.env.SSL_CERT_FILE = box.path("trusted.pem");
  const abis = [HOST_ABI, "android_arm64v8a", ...ONE_OF_EACH];
  const { stderr } = await box.prints("", [...targetFlags(abis), "Exe", "get.ml"]);
  assertMatch(stderr, new RegExp(`Get-${HOST_ABI} .*needs .*libcurl`));
  assertNotMatch(stderr, /gets bytecode/);
  const args = [
    `https://localhost:${trusted.addr.port}`,
    `https://localhost:${stranger.addr.port}`,
    `https://127.0.0.1:${trusted.addr.port}`,
  ];
  await expect(box, "ZzZz_Zz.Get", abis, { args, output: () => "secure\nuntrusted\nuntrusted\n" });
});

test("what stands in a target's way is named, and nothing is written for it", {
  "tls.ml": 'let () = Ssl.init (); print_string "ready"',
  "wide.ml": "let () = print_int 0x1_0000_0000",
  "word.ml": "let () = print_string (Nativeint.to_string 0x1_0000_0000n)",
  "pid.ml":
    'external parent : unit -> int = "unix_getppid" let () = ignore (Unix.time (), parent ())',
}, async (box) => {
  const { stderr } = await box.prints("", ["Exe", "tls.ml"]);
  assertMatch(
    stderr,
    /Left out .*windows_x86\b.*: The package ssl needs the C libraries ssl, crypto/,
  );
  assertNotMatch(stderr, /libssl\.so/);
  await expect(box, "ZzZz_Zz.Tls", [HOST_ABI, "linux_arm64"], { output: () => "ready" });
  await box.fails(123, ["--target", "linux_x86", "Exe", "tls.ml"], [/linux_x86: .*package ssl/]);
  for (const name of ["wide", "word"]) {
    await box.fails(123, [...targetFlags(["linux_x86", "linux_arm64"]), "Exe", `${name}.ml`], [
      /Cannot build linux_x86: The module w\w+\.ml has a constant that is too large/,
    ]);
  }
  await box.fails(123, [...targetFlags(["windows_x86", "windows_x86_64"]), "Exe", "pid.ml"], [
    /windows_x86: The module pid.ml needs the C function unix_getppid/,
    /windows_x86_64: The module pid.ml needs the C function unix_getppid/,
  ]);
  assertEquals([...Deno.readDirSync(box.path("target"))].map(({ name }) => name).sort(), [
    "ZzZz_Zz.Tls-linux_arm64",
    `ZzZz_Zz.Tls-${HOST_ABI}`,
    "ZzZz_Zz.Wide-linux_arm64",
    "ZzZz_Zz.Word-linux_arm64",
  ]);
});

test("the static library of an Lwt script holds libev", {
  "api.ml": 'let () = Lwt_main.run (Lwt_io.print "started")',
  "host.c": '#include "ZzZz_Zz.Api.h"\nint main(void) { dk_startup(0); dk_shutdown(); }',
}, async (box) => {
  await box.prints("", ["Embed", "api.ml"]);
  assertNotMatch(box.read("target/ZzZz_Zz.Api.pc"), /-lev/);
  const link = "cc host.c -Itarget target/libZzZz_Zz.Api.a -lm -o host && ./host";
  assertEquals(await box.exec(["sh", "-c", link]), { code: 0, stdout: "started", stderr: "" });
});

test("OCaml 5.3 has runtimes of its own", {
  ...SHOP,
  "dkproject.jsonc": '{ "ocaml": "5.3.0" }',
  "cores.ml": "let () = print_int (Domain.join (Domain.spawn (fun () -> 42)))",
}, async (box) => {
  const abis = [HOST_ABI, "android_arm32v7a", ...ONE_OF_EACH];
  await box.prints("", [...targetFlags(abis), "Exe", "AcmeShop.Main"]);
  await expectShop(box, abis);
  const { stdout } = await box.exec(["objdump", "-p", fileOf("AcmeShop_Std.Main", HOST_ABI)]);
  assertMatch(stdout, /NEEDED/);
  assertNotMatch(stdout, /RPATH|RUNPATH/);
  await box.prints("", [...targetFlags(abis), "Exe", "cores.ml"]);
  await expect(box, "ZzZz_Zz.Cores", abis, { output: () => "42" });
});

test("a compiler without sources gives way to one with them, unless the project names it", {
  "dkproject.jsonc": '{ "ocaml": "4.14.2" }',
  "which.ml": "let () = print_string Sys.ocaml_version",
}, async (box) => {
  const args = [...targetFlags([HOST_ABI, "linux_arm64"]), "Exe", "which.ml"];
  await box.fails(123, args, [/linux_arm64: The sources of OCaml 4.14.2/, /set "ocaml"/]);
  const { stdout } = await box.dk(["Ml.Exec", "--", "env", "-0"]);
  Deno.removeSync(box.path("dkproject.jsonc"));
  const env = Object.fromEntries(
    stdout.split("\0").filter(Boolean).map((pair) => pair.split(/=(.*)/s)),
  );
  const { stderr } = await box.prints("", args, { env });
  const [, other] = /so other systems get OCaml (\S+)/.exec(stderr);
  const output = (abi: string) => abi === HOST_ABI ? "4.14.2" : other;
  await expect(box, "ZzZz_Zz.Which", [HOST_ABI, "linux_arm64"], { output });
});

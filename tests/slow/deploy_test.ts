// A service on its way to a server: native code for ARM, images, and the compiler of a newer release.

import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { sharedStory } from "../bundled/shared_story.ts";
import { LACKS_CONTAINERS, succeed, unpackImage } from "../shipping/images.ts";
import { FETCHER, serveNames, serveSecurely } from "../shipping/loopback.ts";
import { Box, ROOT } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

const test = LACKS_CONTAINERS ? (name) => Deno.test.ignore(name, () => {}) : sharedStory;
const NEWER = { "dkproject.jsonc": '{ "ocaml": "5.3" }' };
const SERVICE = Object.fromEntries(
  [...Deno.readDirSync(join(ROOT, "examples/service"))].filter(({ name }) => name.endsWith(".ml"))
    .map(({ name }) => [name, Deno.readTextFileSync(join(ROOT, "examples/service", name))]),
);

/** Starts the example service, stores a note and reads it back. */
async function assertServes(box: Box, command: string[]) {
  const child = box.spawn(command), errors = new Response(child.stderr).text();
  try {
    let text = "";
    for await (const part of child.stdout.pipeThrough(new TextDecoderStream())) {
      if ((text += part).includes("\n")) break;
    }
    const [url] = /http:\S+/.exec(text) ?? assert(false, await errors);
    const posted = await fetch(`${url}/notes`, { method: "POST", body: "café" });
    assertEquals([posted.status, await posted.json()], [201, { id: 1, text: "café" }]);
    assertEquals(await (await fetch(`${url}/notes`)).json(), [{ id: 1, text: "café" }]);
  } finally {
    await child.stdin.close();
    await child[Symbol.asyncDispose]();
    await errors;
  }
}

test(
  "the example service passes its tests, and serves on ARM and from an image",
  SERVICE,
  async (box) => {
    const { code, stdout, stderr } = await box.dk(["Test"]);
    assertEquals(code, 0, stdout + stderr);
    const arm = await box.prints("", [
      "--target",
      "linux_arm64",
      "--output",
      "arm",
      "Exe",
      "server.ml",
    ]);
    assertNotMatch(arm.stderr, /bytecode/);
    await assertServes(box, ["env", "PORT=0", "qemu-aarch64-static", "arm"]);

    await box.prints("", ["--target", "all", "--name", "acme/notes:1.0", "Image", "server.ml"]);
    for (const [abi, architecture] of [["linux_x86_64", "amd64"], ["linux_arm64", "arm64"]]) {
      const archive = `target/ZzZz_Zz.Server-${abi}.tar`, image = await unpackImage(box, archive);
      assertEquals([image.architecture, image.process.args], [architecture, ["/usr/bin/notes"]]);
      await assertServes(box, image.command(["PORT=0", `DATABASE=${image.process.cwd}/notes.db`]));
      // This is how Docker reads the same file.
      const inspect = ["skopeo", "inspect", `docker-archive:${archive}:acme/notes:1.0`];
      assertEquals(JSON.parse(await succeed(box, inspect)).Architecture, architecture);
    }
  },
);

const SMALL = {
  "src/AcmeShop_Std/assets__/motto": "fresh",
  "src/AcmeShop_Std/Main.ml":
    `let motto = open_in (Filename.concat (Tr1Assets.LocalDir.v ()) "motto")
    let () = print_string (input_line motto ^ " " ^ (Unix.getpwuid (Unix.getuid ())).pw_name)`,
};

test("a small image is under 5 MB, and the same bytes in any folder", SMALL, async (box) => {
  using other = new Box(SMALL);
  other.env.DKCODER_DATA_HOME = SHARED_HOME;
  await box.prints("", ["--output", "shop.tar", "Image", "AcmeShop.Main"]);
  await other.prints("", [
    "--offline",
    "--preclean",
    "--output",
    "again",
    "Image",
    "AcmeShop.Main",
  ]);
  await succeed(box, ["cmp", "shop.tar", other.path("again")]);
  assert(Deno.statSync(box.path("shop.tar")).size < 5e6);
  const { command, root } = await unpackImage(box, "shop.tar");
  assertEquals(await succeed(box, command()), "fresh nonroot");
  assertMatch(
    Deno.readTextFileSync(`${root}/etc/ssl/cert.pem`),
    /(-----END CERTIFICATE-----[^]+?){100}/,
  );
});

test("with OCaml 5.3, an image looks up names and checks certificates", {
  ...NEWER,
  "get.ml": FETCHER,
}, async (box) => {
  await using names = await serveNames();
  await using trusted = await serveSecurely(box, "trusted", "shop.test");
  await using stranger = await serveSecurely(box, "stranger", "shop.test");
  const urls = [["shop.test", trusted], ["shop.test", stranger], ["localhost", trusted]]
    .map(([host, server]) => `https://${host}:${server.addr.port}`);
  await box.prints("", ["-O", "ReleaseSmall", "--output", "get.tar", "Image", "get.ml"]);
  const { command, root } = await unpackImage(box, "get.tar");
  Deno.writeTextFileSync(`${root}/etc/resolv.conf`, `nameserver ${names.address}\n`);
  assertEquals(await succeed(box, [...command(), urls[0]]), "untrusted\n");
  const bundle = `${root}/etc/ssl/certs/ca-certificates.crt`;
  Deno.writeTextFileSync(bundle, box.read("trusted.pem"), { append: true });
  assertEquals(await succeed(box, [...command(), ...urls]), "secure\nuntrusted\nuntrusted\n");

  await using local = await serveSecurely(box, "local");
  assertMatch((await box.prints("", ["--output", "get", "Exe", "get.ml"])).stderr, /; static\)/);
  const get = [
    "env",
    "-i",
    "SSL_CERT_FILE=local.pem",
    "./get",
    `https://localhost:${local.addr.port}`,
  ];
  assertEquals(await succeed(box, get), "secure\n");
});

test("with OCaml 5.3, what cannot be static uses the machine's C library", {
  ...NEWER,
  "api.ml": `let rec depth n = if n = 0 then 0 else 1 + depth (n - 1)
    let () = Z.print (Domain.join (Domain.spawn (fun () -> Z.pow (Z.of_int (depth 1_000_000)) 4)))`,
  "plugins.ml": "let () = Dynlink.loadfile Sys.argv.(1)",
  "plugin/hello.ml": 'let () = print_string "plugged"',
  "host/host.c": '#include "ZzZz_Zz.Api.h"\nint main(void) { dk_startup(0); dk_shutdown(); }',
}, async (box) => {
  await box.prints("", ["Embed", "api.ml"]);
  const hosts = `cc host/host.c -Itarget -Ltarget -lZzZz_Zz.Api -o a; LD_LIBRARY_PATH=target ./a
    cc host/host.c -Itarget target/libZzZz_Zz.Api.a -lm -o b; ./b`;
  assertEquals(await succeed(box, ["sh", "-ec", hosts]), String(10n ** 24n).repeat(2));

  await box.prints("", ["--output", "plugins", "Exe", "plugins.ml"]);
  await box.prints("", [
    "Ml.Exec",
    "--",
    "ocamlopt",
    "-shared",
    "plugin/hello.ml",
    "-o",
    "hello.cmxs",
  ]);
  assertEquals(await succeed(box, ["env", "-i", "./plugins", "./hello.cmxs"]), "plugged");
  const headers = await succeed(box, ["readelf", "-ld", "plugins", "target/libZzZz_Zz.Api.so"]);
  assert(!headers.includes(SHARED_HOME), headers);
});

test("ARM gets native code with C libraries, and bytecode for a package of the user's", {
  "sum.c": `#include <caml/mlvalues.h>
    #include <zlib.h>
    value sum(value s) { return Val_long(crc32(0, Bytes_val(s), caml_string_length(s))); }`,
  "main.ml": `[@@@dk { cLibraries = [ "zlib" ] }]
    external sum : string -> int = "sum"
    let () = Printf.printf "%x %s %b" (sum "abc") Z.(to_string (one lsl 70)) (Sys.backend_type = Native)`,
  "own.ml": '#require "mine";; let () = Printf.printf "%d %b" Mine.n (Sys.backend_type = Native)',
  "site/mine/META": 'archive(byte) = "mine.cma" archive(native) = "mine.cmxa"',
  "site/mine/mine.ml": "let n = 7",
}, async (box) => {
  const build = (script: string, ...options: string[]) =>
    box.prints("", [...options, "--target", "linux_arm64", "--output", "arm", "Exe", script]);
  await build("main.ml", "--sandbox", "--preclean");
  assertEquals(await succeed(box, ["qemu-aarch64-static", "arm"]), `352441c2 ${2n ** 70n} true`);

  await succeed(box, [
    "sh",
    "-ec",
    "cd site/mine; ocamlc -a mine.ml -o mine.cma; ocamlopt -a mine.ml -o mine.cmxa",
  ]);
  box.env.OCAMLPATH = box.path("site");
  assertMatch(
    (await build("own.ml")).stderr,
    /gets bytecode .*: The package mine is not the distribution's/,
  );
  assertEquals(await succeed(box, ["qemu-aarch64-static", "arm"]), "7 false");
});

test("a program that cannot be static takes its shared libraries into the image", {
  "main.ml": 'let () = try Dynlink.loadfile "none" with Dynlink.Error _ -> print_string "dynamic"',
}, async (box) => {
  const { stderr } = await box.prints("", ["--target", "all", "Image", "main.ml"]);
  assertMatch(stderr, /cannot be static, so the image gets .*libc\.so/);
  for (const abi of ["linux_x86_64", "linux_arm64"]) {
    const { command } = await unpackImage(box, `target/ZzZz_Zz.Main-${abi}.tar`);
    assertEquals(await succeed(box, command()), "dynamic");
  }
});

test("a Dune project's program is shipped and installed for this machine", {
  "dune-project": "(lang dune 3.0)\n(package (name shop))",
  "lib/dune": "(library (name shop) (libraries zarith) (foreign_stubs (language c) (names rate)))",
  "lib/rate.c": "#include <caml/mlvalues.h>\nvalue rate(value unit) { return Val_int(70); }",
  "lib/price.ml": 'external rate : unit -> int = "rate" let v = Z.shift_left Z.one (rate ())',
  "bin/dune": "(executable (name main) (public_name shop-price) (libraries shop))",
  "bin/main.ml": `let rec depth n = if n = 0 then 0 else 1 + depth (n - 1)
    let () = Printf.printf "%s %d" (Z.to_string Shop.Price.v) (depth 1_000_000)`,
}, async (box) => {
  const want = `${2n ** 70n} 1000000`;
  const { stderr } = await box.prints("", ["Exe", "bin/main.ml"]);
  assertMatch(stderr, /Left out .*linux_arm64.*: Dune builds for this machine only/);
  assertEquals(await succeed(box, ["env", "-i", "target/ZzZz_Zz.Main-linux_x86_64"]), want);
  box.env.XDG_BIN_HOME = box.path("commands");
  await box.prints("", ["Install", "bin/main.ml"]);
  assertEquals(await succeed(box, ["env", "-i", "commands/shop-price"]), want);
  await box.prints("", ["--output", "shop.tar", "Image", "bin/main.ml"]);
  assertEquals(await succeed(box, (await unpackImage(box, "shop.tar")).command()), want);
});

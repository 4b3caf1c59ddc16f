// What dk does with the compiler and packages that a machine has. Nothing here downloads.

import { assertEquals, assertMatch } from "@std/assert";
import { HOST_ABI } from "../../lib/base/host.ts";
import { barePath } from "../support/bare_path.ts";
import { story } from "../support/box.ts";
import { zip } from "../support/make_archive.ts";
import { makePackage } from "../support/packages.ts";

const HELLO = { "main.ml": 'let () = print_string "hello"' };

function script(box, name: string, body: string) {
  box.write({ [name]: `#!/bin/sh\n${body}\n` });
  Deno.chmodSync(box.path(name), 0o755);
}

story("the compiler's own libraries need neither ocamlfind nor a C compiler", {
  "main.ml": `let () = Thread.join (Thread.create print_string (Str.quote "a.b"))
let () = Printf.printf " %b %b" (Unix.getpid () > 0) Dynlink.is_native
let () = Format.printf " %a" Pprintast.expression (Parse.expression (Lexing.from_string "f(1)"))`,
}, async (box) => {
  const env = { PATH: barePath(box, ["ocamlc"]) };
  await box.prints("a\\.b true false f 1", ["main.ml"], { env });
  await box.fails(123, ["--backend=native", "main.ml"], [/gcc|C compiler/], { env });
});

story("a package that changes in place or is hidden by another rebuilds its users", {
  "main.ml": "let () = print_int Dial.v",
}, async (box) => {
  const env = { OCAMLPATH: `${box.path("early")}:${box.path("late")}` };
  for (const [root, value] of [["late", "1"], ["late", "2"], ["early", "3"]]) {
    await makePackage(box, `${root}/gauges`, { "dial.ml": `let v = ${value}` });
    await box.prints(value, ["main.ml"], { env });
  }
});

story("a compiler that appears earlier on PATH is used at once", HELLO, async (box) => {
  const env = { PATH: `${box.path("bin")}:${box.env.PATH}` };
  await box.prints("hello", ["main.ml"], { env });
  script(box, "bin/ocamlc", "echo out of order >&2; exit 2");
  await box.fails(123, ["main.ml"], [/out of order/, /bin\/ocamlc" does not work/], { env });
});

story("a script that wraps the compiler is enough", HELLO, async (box) => {
  const real = (await box.exec(["sh", "-c", "command -v ocamlc"])).stdout.trim();
  script(box, "bin/ocamlc", `exec '${real}' "$@"`);
  await box.prints("hello", ["main.ml"], { env: { PATH: box.path("bin") } });
});

story("an OCAMLLIB of no use is named as the likely cause", HELLO, async (box) => {
  // dk would know the library of a compiler that it installed, but not behind a script.
  const real = (await box.exec(["sh", "-c", "command -v ocamlc"])).stdout.trim();
  script(box, "bin/ocamlc", `exec '${real}' "$@"`);
  await box.fails(123, ["main.ml"], [/standard library/, /OCAMLLIB/], {
    env: { OCAMLLIB: box.dir, PATH: box.path("bin") },
  });
});

story("with no compiler and no way to get one, dk says what to type", HELLO, async (box) => {
  const env = { PATH: barePath(box) };
  const advice = /Install OCaml with: \w.* ocaml/;
  await box.fails(123, ["main.ml"], [/no ocamlc is on PATH/, /no apt, micromamba/, advice], {
    env,
  });
  await box.fails(123, ["--offline", "main.ml"], [/--offline forbids/, advice], { env });
});

story("a project's version is taken from PATH only if it fits", HELLO, async (box) => {
  const version = (await box.exec(["ocamlc", "-version"])).stdout.trim();
  const wants = (ocaml) => box.write({ "dkproject.jsonc": JSON.stringify({ ocaml }) });
  wants(version.replace(/\.\d+$/, ""));
  await box.prints("hello", ["--offline", "main.ml"]);
  wants("5.0.0");
  const found = new RegExp(`ocamlc" is ${version}`);
  await box.fails(123, ["--offline", "main.ml"], [
    /needs OCaml 5\.0\.0/,
    found,
    /opam switch create/,
  ]);
  wants("4.08");
  await box.fails(123, ["main.ml"], [/4\.13/]);
});

story("a client that fails is quoted, and leaves no installation", HELLO, async (box) => {
  script(box, "bin/micromamba", "echo the mirror is down >&2; exit 1");
  const env = { PATH: box.path("bin") };
  for (let run = 0; run < 2; run++) {
    await box.fails(123, ["main.ml"], [/the mirror is down/, /failed with status 1/], { env });
  }
});

story("a package that dk cannot install comes with the command that would", {
  "main.ml": "let () = ignore (Tiny_httpd.create, Bogue.Main.run)",
}, async (box) => {
  const command = /opam install (?=.*tiny_httpd)(?=.*bogue)/;
  await box.fails(123, ["--offline", "main.ml"], [/--offline forbids/, command]);
  const env = { PATH: barePath(box, ["ocamlc"]) };
  await box.fails(123, ["main.ml"], [/opam is not on PATH/, command], { env });
});

story("a package name never reaches a client as an option", {
  "main.ml": '#require "--purge";;',
}, async (box) => {
  await box.fails(123, ["main.ml"], [/--purge/], { env: { PATH: barePath(box, ["ocamlc"]) } });
});

story("an Env archive that is absent or not one says so", HELLO, async (box) => {
  const name = `stdexport-${HOST_ABI}.zip`;
  const manifest = (fields) =>
    zip({
      "stdexport.json": JSON.stringify({ format: 1, abi: HOST_ABI, ocaml: "5.3.0", ...fields }),
    });
  const cases = [
    [undefined, /Cannot find the archive/],
    ["PK but no more", /Cannot unpack/],
    [zip({ "stdexport.json": "{" }), /no valid stdexport\.json/],
    [manifest({ format: 3 }), /format 3/],
    [manifest({ format: 2 }), /no valid stdexport\.json/],
    [manifest({ format: 2, root: "/old", build: "5.3.0-3" }), /holds no compiler/],
    [manifest({ abi: "plan9_mips" }), /made for plan9_mips/],
    [manifest({}), /holds no compiler/],
  ];
  for (const [content, pattern] of cases) {
    if (content) box.write({ [name]: content });
    const { code, stderr } = await box.dk([
      `--env-url-base=${box.dir}`,
      "StdStd_Env.Run",
      "main.ml",
    ]);
    assertEquals(code, 123, stderr);
    assertMatch(stderr, pattern);
  }
});

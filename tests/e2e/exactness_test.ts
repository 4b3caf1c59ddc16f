// A program is decided by its own sources, whatever else was built before it or beside it.

import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { captureSync } from "../../lib/base/process.ts";
import { Box, DK, story } from "../support/box.ts";
import { makePackage } from "../support/packages.ts";

// Enough files for every compiler process to get several.
const USERS = Array.from({ length: 2 * navigator.hardwareConcurrency + 1 }, (_, i) => i);

story("a file that reaches a module only through an alias follows its edits", {
  "facade.ml": "module Sub = Kernel.Sub let u = ()",
  "far.ml": "let v = Facade.Sub.x",
  ...Object.fromEntries(USERS.map((i) => [`near${i}.ml`, "let v = Facade.u; Kernel.Sub.x"])),
  "main.ml": `let () = print_int (Far.v + ${USERS.map((i) => `Near${i}.v`).join(" + ")})`,
}, async (box) => {
  for (const x of [1, 2]) {
    box.write({ "kernel.ml": `module Sub = struct let x = ${x} end` });
    await box.prints(String((USERS.length + 1) * x), ["--backend=native", "main.ml"]);
  }
});

// The scanner cannot see a name that a preprocessor makes up, so only the check of imports helps.
story("a file cannot use a module that is there only for the others in its batch", {
  "settings.ml": "let port = 8080",
  // This makes `stray.ml` ready exactly when the others are.
  "hidden.ml": "let v = Settings.port",
  ...Object.fromEntries(USERS.map((i) => [`user${i}.ml`, "let v = Settings.port + Hidden.v"])),
  "stray.ml": 'let v = ignore Hidden.v; "PORT"',
  "main.ml": `let () = ignore (Stray.v, ${USERS.map((i) => `User${i}.v`)})`,
  "pp": '#!/bin/sh\nsed \'s/"PORT"/Settings.port/\' "$1"\n',
}, async (box) => {
  Deno.chmodSync(box.path("pp"), 0o755);
  const env = { OCAMLPARAM: `_,pp=${box.path("pp")}` };
  const { stderr } = await box.fails(
    123,
    ["-l", "DEBUG", "main.ml"],
    [/Unbound module "?Settings/],
    { env },
  );
  assertMatch(stderr, / -c .*(Stray\.ml User|User\d\.ml Stray)/);
});

const OWN_PATH = "let () = print_string Sys.executable_name";

async function programOf(box: Box, script: string) {
  const { stdout, stderr, code } = await box.dk(["--backend=bytecode", script]);
  assertEquals(code, 0, stderr);
  return new TextDecoder("latin1").decode(Deno.readFileSync(stdout));
}

story(
  "a program holds nothing of another project's, even one with the same source",
  {},
  async (box) => {
    const source = (text: string) => `${OWN_PATH} let s = "${text}"`;
    box.write({ "one/main.ml": source("secret") });
    await programOf(box, "one/main.ml");
    box.write({ "two/main.ml": source("other") });
    assert(!(await programOf(box, "two/main.ml")).includes("secret"));
    box.write({ "one/main.ml": source("same"), "three/main.ml": source("same") });
    assert((await programOf(box, "one/main.ml")).includes("secret"), "it was not spliced");
    assert(!(await programOf(box, "three/main.ml")).includes("secret"));
  },
);

story("a program is linked afresh once it holds more than a little waste", {}, async (box) => {
  const sizes = [];
  for (const letter of "abcd") {
    box.write({ "main.ml": `${OWN_PATH} let s = "${letter.repeat(10_000)}"` });
    sizes.push((await programOf(box, "main.ml")).length);
  }
  assertEquals(sizes.map((size) => Math.round((size - sizes[0]) / 10_000)), [0, 1, 0, 1]);
});

story(
  "superseded results go by themselves, but not a running program or a recent version",
  {},
  async (box) => {
    const source = (n: number) =>
      `let big = "${`${n}`.repeat(5_000_000)}"
    let () = if Array.length Sys.argv > 1 then (print_endline Sys.executable_name; ignore (read_line ()))
    let () = print_int ${n}`;
    box.write({ "main.ml": source(0) });
    const server = box.spawn([...DK, "--backend=bytecode", "main.ml", "wait"]);
    const output = server.stdout.getReader();
    const running = new TextDecoder().decode((await output.read()).value).trim();
    const edit = async (n: number) => {
      box.write({ "main.ml": source(n) });
      return (await box.prints(String(n), ["--backend=bytecode", "--explain", "main.ml"])).stderr;
    };
    for (let n = 1; n <= 7; n++) await edit(n);
    assert(Deno.statSync(running).isFile);
    await server.stdin.close();
    await Promise.all([server.status, output.cancel(), server.stderr.cancel()]);
    assertNotMatch(await edit(5), /^compile/m);
    assertMatch(await edit(1), /^compile/m);
  },
);

story("a result that has gone since the last build is made again when it is needed", {
  "dep.ml": "let v = 1",
  "main.ml": "let () = print_int Dep.v",
}, async (box) => {
  await box.prints("1", ["main.ml"]);
  const values = `${box.home}/dk-1/values`;
  for (const { name } of Deno.readDirSync(values)) {
    Deno.writeTextFileSync(`${values}/${name}`, "damaged");
  }
  box.write({ "main.ml": "let () = print_int (Dep.v + 1)" });
  await box.prints("2", ["main.ml"]);
});

story("a package that is named runs its top level, and one that is only used need not", {
  "app/named.ml": '#require "drv";;\nlet () = print_string !Hub.cell',
  "app/alias.ml": "module _ = Drv let () = print_string !Hub.cell",
  "app/used.ml": "let () = print_string !Hub.cell",
}, async (box) => {
  await makePackage(box, "site/hub", {
    "hub.ml": 'let cell = ref "empty"',
    "noisy.ml": 'let () = print_string "noise"',
  });
  box.write({ "site/drv/hub.cmi": Deno.readFileSync(box.path("site/hub/hub.cmi")) });
  await makePackage(box, "site/drv", { "drv.ml": "", "fill.ml": 'let () = Hub.cell := "filled"' }, {
    requires: "hub",
  });
  Deno.removeSync(box.path("site/drv/hub.cmi"));
  const env = { OCAMLPATH: box.path("site") };
  for (const [name, want] of [["named", "filled"], ["alias", "filled"], ["used", "empty"]]) {
    await box.prints(want, [`app/${name}.ml`], { env });
  }
});

story("a host of plugins has the whole standard library, and keeps its backend", {
  "plug/p.ml": "let () = print_int (object method n = Queue.length (Queue.create ()) end)#n",
  "main.ml": `let () = while Sys.time () < 0.4 do () done
    let () = Dynlink.loadfile (Dynlink.adapt_filename "plug/p.cmo")`,
}, async (box) => {
  await box.exec(["ocamlc", "-c", "p.ml"], { cwd: "plug" });
  for (const _ of [1, 2]) assertEquals((await box.prints("0", ["main.ml"])).stderr, "");
  await box.exec(["ocamlopt", "-shared", "p.ml", "-o", "p.cmxs"], { cwd: "plug" });
  await box.prints("0", ["--backend=native", "main.ml"]);
});

story("warnings are fatal on request, also when they come from the cache", {
  "dep.ml": "let v = let unused = 1 in 2",
  "main.ml": "let () = print_int Dep.v",
}, async (box) => {
  assertMatch((await box.prints("2", ["main.ml"])).stderr, /unused/);
  const { stdout, stderr } = await box.fails(123, ["--fatal-warnings", "main.ml"], [
    /Warnings in dep\.ml are fatal/,
  ]);
  assertEquals([stdout, stderr.match(/Warning 26/g)?.length], ["", 1]);
  box.write({
    "dep.ml": `[@@@dk { flags = [ "-w"; "-26"; "-O3"; "-linkall" ] }] ${box.read("dep.ml")}`,
  });
  for (const backend of ["bytecode", "native"]) {
    await box.prints("2", ["--fatal-warnings", `--backend=${backend}`, "main.ml"]);
  }
});

// OCaml 5 gives the compiler a gigabyte of stack.
const isOcaml4 = captureSync({ program: "ocamlc", args: ["-version"] }).stdout.startsWith("4.");

Deno.test("the compiler's stack overflow gets a hint", { ignore: !isOcaml4 }, async () => {
  using box = new Box({ "main.ml": `let all = [${"0;".repeat(200_000)}]` });
  await box.fails(123, ["main.ml"], [/Cannot compile main\.ml/, /ran out of stack on main\.ml/]);
});

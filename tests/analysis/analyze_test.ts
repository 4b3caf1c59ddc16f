// The analysis as data, without building anything.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { relative } from "@std/path";
import { analyze } from "../../lib/analysis/analyze.ts";
import { listSources } from "../../lib/analysis/list_sources.ts";
import { partOf } from "../../lib/analysis/part_of.ts";
import { DkError } from "../../lib/base/errors.ts";
import { type Box, story } from "../support/box.ts";
import { hostsFor } from "./host.ts";

async function analysisOf(box: Box, names: string[], target?: string) {
  const paths = names.map((name) => box.path(name));
  return await analyze({ kind: "files", paths }, (await hostsFor(box))({ target }));
}

const labels = ({ units }) =>
  units.filter(({ origin }) => origin === "you")
    .map((unit) => (unit.implementation ?? unit.interface).label);

story("the part of an entry is the program that it has alone", {
  "one.ml": "let x = (A.x, B.x, Str.quote)",
  "two.ml": "let x = (B.x, A.x, Named.x)",
  "a.mli": "val x : Types.t",
  "a.ml": "let x = 1",
  "b.ml": "let x = 2",
  "types.ml": "type t = int",
  "named.ml": "let x = Tr1EntryName.module_id",
}, async (box) => {
  const whole = await analysisOf(box, ["one.ml", "two.ml"]);
  for (const [i, name] of ["one.ml", "two.ml"].entries()) {
    const part = partOf(whole, whole.entries[i]), alone = await analysisOf(box, [name]);
    const summary = ({ units, packages, entries }) => [
      units.map(({ name, implementation }) => [name, implementation.hash]),
      packages.map(({ name }) => name),
      units.indexOf(entries[0]),
    ];
    assertEquals(summary(part), summary(alone));
    assert(whole.units.includes(part.units.find(({ name }) => name === "B")));
    const used = part.units.flatMap(({ implementation }) => implementation.uses);
    assert(used.every(({ unit }) => part.units.includes(unit)));
  }
});

story("a source's bindings say what each of its names means", {
  "src/AcmeShop_Std/Main.ml": "let x = (Cart.Sum.x, Rate.x, __FILE__)",
  "src/AcmeShop_Std/Rate.ml": "let x = 1",
  "src/AcmeShop_Std/Cart/Sum.ml": "let x = 1",
  "src/AcmeShop_Std/Cart/Unused.ml": "let let",
}, async (box) => {
  const { entries: [{ implementation }] } = await analysisOf(box, ["src/AcmeShop_Std/Main.ml"]);
  const alias = (unit: string) => ({ kind: "alias", space: "module", path: [unit] });
  const members = new Map([["Sum", alias("AcmeShop_Std__Cart__Sum")]]);
  assertEquals([...implementation.bindings], [
    ["Cart", { kind: "structure", members }],
    ["Rate", alias("AcmeShop_Std__Rate")],
  ]);
  assertEquals(implementation.scope.values, ["__FILE__"]);
});

story("each target has its own variant, and only what that uses", {
  "main.ml": "let x = Shell.x",
  "shell.default.ml": "let x = 0",
  "shell.unix.ml": "let x = Str.quote",
  "shell.linux.ml": "let x = 1",
  "shell.android.ml": "let x = 2",
}, async (box) => {
  const want = {
    linux_arm64: ["linux", []],
    android_arm64v8a: ["android", []],
    darwin_arm64: ["unix", ["str"]],
    windows_x86_64: ["default", []],
  };
  for (const [target, [word, packages]] of Object.entries(want)) {
    const analysis = await analysisOf(box, ["main.ml"], target);
    assertEquals(labels(analysis), [`shell.${word}.ml`, "main.ml"]);
    assertEquals(analysis.packages.map(({ name }) => name), packages);
  }
});

story("an external brings the C file that defines it, those that it needs, and their headers", {
  "main.ml": `external scale : int -> int = "scale"
external made : unit -> int = "made_by_macro"
external time : unit -> float = "caml_sys_time"
external pid : unit -> int = "%identity"`,
  "stubs.c": `#include <caml/mlvalues.h>
#include "inc/scale.h"
// #include "old.h"
CAMLprim value
scale (value n) /* { */
{ return Val_int(twice(Int_val(n)) + table[0]); }`,
  "inc/scale.h": '#include "../table.h"\nint twice(int);',
  "table.h": "extern int table[];",
  "table.c": "int table[] = { 1 };",
  "twice.c": "int twice(int n) { return 2 * n; }",
  "twice_old.c": "int twice(int n) { return n + n; }",
  "macro.c": "#include <caml/mlvalues.h>\n#define CONSTANT(f) value f(value u) { return u; }\n" +
    "CONSTANT(made_by_macro)",
  "a_decoy.c": 'static int scale(int n) { return n; } char *s = "value scale(value n) {";',
  "a_tool.c": "int twice(int n) { return 0; } int main(void) { return twice(1); }",
  "polyfill.c": "value caml_sys_time(value u) { return u; }",
  "old.h": "",
}, async (box) => {
  const { entries: [{ foreign }] } = await analysisOf(box, ["main.ml"]);
  const names = (files) => files.map(({ label }) => label);
  assertEquals(names(foreign.sources), ["macro.c", "stubs.c", "table.c", "twice.c"]);
  assertEquals(names(foreign.headers), ["inc/scale.h", "table.h"]);
});

story("a project's sources leave out what tools have made, and other projects", {
  "main.ml": "",
  "my-script": "",
  "lib/target/x86.ml": "",
  "lib/lexer.mll": "",
  "src/AcmeShop_Std/open__.ml": "",
  "src/AcmeShop_Std/cart/sum.unix.ml": "",
  "src/AcmeShop_Std/assets__/sample.ml": "",
  "_build/default/main.ml": "",
  "target/main.ml": "",
  ".git/hook.ml": "",
  "other/dkproject.jsonc": "{}",
  "other/main.ml": "",
}, (box) => {
  Deno.symlinkSync(box.dir, box.path("src/AcmeShop_Std/Loop"));
  const project = { dir: box.dir, youDirs: [box.path("src")] };
  const list = (...names: string[]) =>
    listSources(project, { paths: names[0] ? names.map((name) => box.path(name)) : undefined })
      .map(({ path, id }) => id ?? relative(box.dir, path));
  assertEquals(list(), [
    "lib/lexer.mll",
    "lib/target/x86.ml",
    "main.ml",
    "AcmeShop_Std.Cart.Sum",
    "AcmeShop_Std.open__",
  ]);
  assertEquals(list("other", "my-script", "other/main.ml"), ["other/main.ml", "my-script"]);
  assertThrows(() => list("gone"), DkError, "Cannot find");
});

import { assert, assertEquals, assertThrows } from "@std/assert";
import { Witness } from "../../lib/base/witness.ts";
import { adaptedTexts, prepend, quote } from "../../lib/dune/adapt.ts";
import { engineMayStandIn, reasonForDune, usesDk } from "../../lib/dune/choice.ts";
import { closureOf } from "../../lib/dune/libraries.ts";
import { Locator } from "../../lib/dune/locate.ts";
import { updateMirror } from "../../lib/dune/mirror.ts";
import { parseSexps } from "../../lib/dune/sexp.ts";
import { story } from "../support/box.ts";

const PROJECT = { "dune-project": "(lang dune 3.0)" };

function locatorOf(box) {
  return new Locator({ witness: new Witness(), dataHome: box.home });
}

function plain({ atom, items }) {
  return atom ?? items.map(plain);
}

Deno.test("parseSexps skips comments and keeps strings whole, whatever is left open", () => {
  const text = '; (no)\r\n(a "b ) ; \\" c"\t(d)) "\\| (raw "\n ) (e (f';
  assertEquals(parseSexps(text).map(plain), [["a", 'b ) ; " c', ["d"]], '"\\| (raw "', ["e", [
    "f",
  ]]]);
  assertEquals(parseSexps("(".repeat(200_000)).length, 1);
});

story("a file is found through includes, subdir and include_subdirs", {
  ...PROJECT,
  "dune": "(data_only_dirs fix*) (dirs :standard _kept \\ skipped) (subdir a/b (test (name t)))",
  "a/b/t.ml": "",
  "bin/dune": "(include rules/dune.inc)",
  "bin/rules/dune.inc": "(include more.inc) (include dune.inc)",
  "bin/rules/more.inc": "(executables (names One two) (modules one Two))",
  "lib/dune": "(include_subdirs unqualified) (library (name l) (modules :standard \\ Other))",
  "fixtures/dune": "(executable (name main))",
  "skipped/dune": "(executable (name main))",
  "_kept/dune": "(executable (public_name main))",
}, (box) => {
  const locator = locatorOf(box);
  const found = (path) => {
    const source = locator.locate(box.path(path));
    return source && `${source.folder.path} ${source.stanza.kind} ${source.program ?? "-"}`;
  };
  assertEquals(found("a/b/t.ml"), "a/b test t");
  assertEquals(found("bin/one.ml"), "bin executables One");
  assertEquals(found("bin/Two.ml"), "bin executables two");
  assertEquals(found("lib/deep/er/m.ml"), "lib library -");
  assertEquals(found("_kept/main.ml"), "_kept executable main");
  for (const path of ["bin/three.ml", "lib/other.ml", "fixtures/main.ml", "skipped/main.ml"]) {
    assertEquals(found(path), undefined, path);
  }
});

story("only the packages that a program reaches are needed", {
  ...PROJECT,
  "bin/dune": `(executable (name main) (libraries own acme.text unix
    (select x.ml from (maybe -> x.a.ml) (-> x.b.ml)))
    (preprocess (per_module ((pps ppx_a -flag -- word) main))))`,
  "own/dune":
    "(library (name own)\n (libraries (re_export re) hidden) (inline_tests (libraries no)))",
  "text/dune": "(library (name text) (public_name acme.text) (libraries fmt.tty own))",
  "test/dune": "(test (name t) (libraries alcotest))",
  "nested/dune-project": "(lang dune 3.0)",
  "nested/dune": "(library (name hidden) (libraries lwt))",
}, (box) => {
  const { tree, stanza } = locatorOf(box).locate(box.path("bin/main.ml"));
  const { packages, stanzas } = closureOf(tree, [stanza]);
  assertEquals([...packages.keys()], ["ppx_a", "re", "hidden", "fmt.tty"]);
  assertEquals(packages.get("re"), { path: box.path("own/dune"), line: 2 });
  assertEquals(stanzas.map(({ dir }) => dir), ["bin", "own", "text"]);
});

story("a project is built alone unless it needs a library of the workspace around it", {
  ...PROJECT,
  "alone/dune-project": "(lang dune 3.0)",
  "alone/dune": "(executable (name main) (libraries yojson))",
  "user/dune-project": "(lang dune 3.0)",
  "user/dune": "(executable (name main) (libraries csv))",
  "csv/dune-project": "(lang dune 3.0)",
  "csv/dune": "(library (public_name csv))",
  "clone/.git/HEAD": "",
  "clone/bin/dune": "(executable (name main) (libraries csv))",
}, (box) => {
  const locator = locatorOf(box);
  const rootOf = (path) => locator.withAllLibraries(locator.locate(box.path(path))).tree.root;
  assertEquals(rootOf("alone/main.ml"), box.path("alone"));
  assertEquals(rootOf("user/main.ml"), box.dir);
  assertEquals(rootOf("clone/bin/main.ml"), box.path("clone"));
});

story("Dune is chosen for what the engine lacks, and for nothing else", PROJECT, (box) => {
  const witness = new Witness();
  const locate = (dune, code = "") => {
    box.write({ "bin/dune": dune, "bin/main.ml": code });
    return locatorOf(box).locate(box.path("bin/main.ml"));
  };
  const reason = (fields, more = "") =>
    reasonForDune(locate(`(executable (name main) ${fields}) ${more}`), { witness });
  assertEquals(reason("(public_name m) (modes byte) (libraries str)", "(ocamllex l)"), undefined);
  assertEquals(reason("", "(rule (alias runtest) (action (run ./main.exe)))"), undefined);
  assertEquals(reason("(libraries unix re)"), "(libraries re)");
  assertEquals(reason("(flags -rectypes)"), "(flags)");
  assertEquals(reason("", "(rule (copy a.txt b.ml))"), "(rule)");
  assertEquals(reason("", "(env (dev (flags -open A)))"), "(env)");

  const isDks = (code) =>
    usesDk(locate("(executable (name main))", code), { witness, youDirs: [] });
  for (const code of ['#require "re"', "let __init _ = ()", "open Tr1Logs_Std"]) {
    assert(isDks(code));
  }
  for (const code of ['(* __init *) let s = "#use"', "let () = o#load", "open MyOwn_Lib"]) {
    assert(!isDks(code), code);
  }

  for (
    const code of ['let () = o\n  #load "file"', "let f o = (o\n#use)", "type t = int\n#thread"]
  ) {
    assert(!isDks(code), code);
  }
  for (
    const code of ['let x = 1;;\n#use "a.ml"', 'open List\n#load "str.cma"', "#!/bin/dk\n#thread"]
  ) {
    assert(isDks(code), code);
  }

  box.write({ "lib/dune": "(library (name csv))", "bin/helper.ml": "let x = Csv.x" });
  const mayStandIn = (code) =>
    engineMayStandIn(locate("(executable (name main) (libraries csv))", code), witness);
  assertEquals([mayStandIn("let x = 1"), mayStandIn("let x = Helper.x")], [true, false]);
});

story("adapted files keep their lines, and bytes that are not UTF-8", {
  "dune-project": "(lang dune 3.20)\n(name a)",
  "dune-workspace": "(lang dune 3.0)\n(context\n (opam (switch x)))\n(profile release)",
  "dune": Uint8Array.from("; caf\xe9\n(executable\n (name main))", (c) => c.charCodeAt(0)),
}, (box) => {
  const { tree, stanza } = locatorOf(box).locate(box.path("main.ml"));
  const edits = [prepend(stanza, { field: "link_flags", words: quote('a "%{b}'), standard: ":s" })];
  const texts = adaptedTexts(tree, { duneVersion: "3.17.2", edits });
  assertEquals(texts.get("dune-project"), "(lang dune 3.17)\n(name a)");
  assertEquals(
    texts.get("dune"),
    '; caf\xe9\n(executable (link_flags "a \\034\\%{b}" :s) \n (name main))',
  );
  assertEquals(texts.get("dune-workspace").split("\n").map((line) => line.trim()), [
    "(lang dune 3.17)",
    "",
    "",
    "(profile release)",
    "",
  ]);
});

story("a mirror follows its tree, and never writes through a link", {
  ...PROJECT,
  "a/x.ml": "x",
  "b": "file",
  ".hidden/h": "h",
  "_build/old": "",
}, (box) => {
  const dir = `${box.home}/mirror`;
  const update = (texts = {}, hidden = []) =>
    updateMirror(locatorOf(box).treeAround(box.dir), {
      dir,
      texts: new Map(Object.entries(texts)),
      hidden,
    });
  const listing = () => [...Deno.readDirSync(dir)].map(({ name }) => name).sort().join(" ");
  Deno.symlinkSync("..", box.path("a/loop"));
  update();
  assertEquals(listing(), ".hidden a b dune-project");
  update({ "a/x.ml": "mine", ".hidden/h": "mine" }, ["b"]);
  assertEquals([box.read("a/x.ml"), box.read(".hidden/h")], ["x", "h"]);
  assertEquals([Deno.readTextFileSync(`${dir}/a/x.ml`), listing()], [
    "mine",
    ".hidden a dune-project",
  ]);

  Deno.removeSync(box.path("a"), { recursive: true });
  Deno.removeSync(box.path("b"));
  box.write({ "a": "now a file", "b/y.ml": "y" });
  update();
  assertEquals(["a", "b/y.ml"].map((f) => Deno.readTextFileSync(`${dir}/${f}`)), [
    "now a file",
    "y",
  ]);
});

story("an oversized dune file is refused by name", { ...PROJECT, "dune": "" }, (box) => {
  Deno.truncateSync(box.path("dune"), 17 * 1024 * 1024);
  assertThrows(() => locatorOf(box).locate(box.path("main.ml")), Error, "limit of 16 MiB");
});

story("without Dune the engine runs what it ran before, but never the wrong library", {
  ...PROJECT,
  "lib/dune": "(library (name str2))",
  "lib/str2.ml": "let x = 1",
  "bin/dune": "(executables (names plain user) (libraries str2))",
  "bin/plain.ml": 'let () = print_string "ran"',
  "bin/user.ml": "let () = print_int Str2.x",
}, async (box) => {
  const { stdout } = await box.exec(["sh", "-c", "dune --version"]);
  if (/^([3-9]|\d\d)\./.test(stdout)) {
    return void await box.prints("1", ["--offline", "bin/user.ml"]);
  }
  const { stderr } = await box.prints("ran", ["--offline", "bin/plain.ml"]);
  assert(stderr.includes("Built bin/plain.ml without its dune file"), stderr);
  await box.fails(123, ["--offline", "bin/user.ml"], [/dune/i, /offline/]);
});

import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { areaOf } from "../../lib/base/data_home.ts";
import { listIfExists, statIfExists } from "../../lib/base/files.ts";
import { sharedStory } from "../bundled/shared_story.ts";
import { lacks, until } from "../support/box.ts";
import { Session } from "../support/session.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

const LEDGER = {
  "dune-project": "(lang dune 3.0)\n(generate_opam_files true)\n(package (name ledger))",
  "lib/dune": `(library (name ledger) (foreign_stubs (language c) (names twice)))
(rule (mode promote) (deps ../data/name.txt)
 (action (with-stdout-to edition.ml (progn (echo "let name = {|") (cat ../data/name.txt)
  (echo "%{env:SUFFIX=}|}")))))`,
  "data/name.txt": "first",
  "lib/entry.ml": 'external twice : int -> int = "twice"\nlet early = Sys.argv.(1)',
  "lib/twice.c":
    "#include <caml/mlvalues.h>\nvalue twice(value n) { return Val_int(2 * Int_val(n)); }",
  "bin/dune": "(executable (name main) (libraries ledger) (flags (:standard -open Ledger)))",
  "bin/main.ml": `let () = Printf.printf "<%s %s %d>" Sys.argv.(0) Edition.name
  (Entry.twice (int_of_string Entry.early))`,
};

async function listing(box) {
  return (await box.exec(["sh", "-c", "find . | sort"])).stdout;
}

/** When Dune last ran for a box. It writes its log anew each time. */
function lastRunOfDune(box) {
  const area = areaOf(SHARED_HOME, "dune");
  return listIfExists(area).map(({ name }) => `${area}/${name}/tree`)
    .filter((dir) => statIfExists(`${dir}/dune-project`))
    .filter((dir) => Deno.realPathSync(`${dir}/dune-project`) === box.path("dune-project"))
    .map((dir) => Number(statIfExists(`${dir}/_build/log`)?.mtime)).join();
}

/** Runs until a run starts no Dune. */
async function warm(box, args) {
  await until(async () => {
    const before = lastRunOfDune(box);
    return (await box.dk(args)).code === 0 && lastRunOfDune(box) === before;
  }, "a warm run");
}

if (!lacks("apt-get", "gcc")) {
  sharedStory(
    "a Dune project runs as a script does, and its tree is left alone",
    LEDGER,
    async (box) => {
      const before = await listing(box);
      await box.prints("<bin/main.ml first 8>", ["bin/main.ml", "4"]);
      await box.prints("<main.ml first 2>", ["--backend=bytecode", "main.ml", "1"], { cwd: "bin" });
      await box.fails(2, ["bin/main.ml", "x"], [/int_of_string/, /bin\/main\.ml", line 2/]);
      const { stdout } = await box.dk(["REPL", "lib/entry.ml", "0"], { stdin: "twice 21;;" });
      assertMatch(stdout, /int = 42/);
      const main = await box.dk(["REPL", "bin/main.ml", "0"], { stdin: "Edition.name;;" });
      assertMatch(main.stdout, /"first"/);
      assertEquals(await listing(box), before);

      box.write({ "bin/other.ml": "let () = print_string Edition.name" });
      await box.prints("first", ["bin/other.ml"]);
    },
  );

  sharedStory("a warm run of a Dune project sees every kind of change", LEDGER, async (box) => {
    const args = ["bin/main.ml", "1"];
    const after = async (change, name, options = {}) => {
      await warm(box, args);
      change();
      await box.prints(`<bin/main.ml ${name} 2>`, args, options);
    };
    await after(() => {}, "first!", { env: { SUFFIX: "!" } });
    // The same size and the same time, which is all that Dune looks at.
    await after(() => {
      const { mtime } = Deno.statSync(box.path("data/name.txt"));
      box.write({ "data/name.txt": "again" });
      Deno.utimeSync(box.path("data/name.txt"), mtime, mtime);
    }, "again");
    const louder = "let printf f a b = Stdlib.Printf.printf f a (String.uppercase_ascii b)";
    await after(() => box.write({ "bin/printf.ml": louder }), "AGAIN");
    await warm(box, args);
    box.write({ "2024/dune": "(library (name ledger))" });
    await box.fails(123, args, [/ledger/]);
  });

  sharedStory("errors cite the user's files, and warnings are fatal only on request", {
    "dune-project": "(lang dune 3.0)",
    "lib/dune": "(library (name shop) (flags (:standard -w @a-70)))",
    "lib/cart.ml": "let total = let spare = 1 in 2",
    "bin/dune": "(executables (names main broken) (libraries shop))",
    "bin/main.ml": "let () = print_int Shop.Cart.total",
    "bin/broken.ml": 'let x : int = ""',
    "bin/refusal.t/input.ml": "let",
  }, async (box) => {
    const { stderr } = await box.prints("2", ["bin/main.ml"]);
    assertEquals(stderr.match(/unused variable spare/g)?.length, 1, stderr);
    assertMatch((await box.prints("", ["Check", "bin/main.ml"])).stderr, /spare/);
    await box.fails(123, ["--fatal-warnings", "Check", "bin/main.ml"], [/spare/]);
    const all = await box.fails(123, ["Check"], [/File "bin\/broken\.ml", line 1/]);
    assertNotMatch(all.stderr, /input\.ml/);
    await box.fails(123, ["broken.ml"], [/File "broken\.ml", line 1/], { cwd: "bin" });

    box.write({ "bin/dune": "(executable (name main) (libraries shop) (bogus))" });
    const refused = await box.fails(123, ["bin/main.ml"], [/bin\/dune", line 1, characters 42/]);
    assertNotMatch(refused.stderr, /dk-start-up/);
    box.write({ "bin/dune": "(executable (name main)\n (libraries shop no_such_library))" });
    await box.fails(123, ["--offline", "bin/main.ml"], [/bin\/dune:2: .*no_such_library/]);
  });

  sharedStory("what the engine ran still runs where Dune would refuse it", {
    "dune-project": "(lang dune 3.0)",
    "lib/dune": "(library (name draft))",
    "lib/draft.ml": "let x = 1",
    "bin/dune": "(executable (name main) (libraries draft))",
    "bin/main.ml": 'let () = 1 + 1; print_string "ran"',
  }, async (box) => {
    assertNotMatch((await box.prints("ran", ["bin/main.ml"])).stderr, /without its dune file/);
    box.write({ "lib/draft.ml": 'let x : int = ""' });
    assertMatch((await box.prints("ran", ["bin/main.ml"])).stderr, /without its dune file/);
    box.write({ "bin/main.ml": "let () = print_int Draft.x" });
    await box.fails(123, ["bin/main.ml"], [/lib\/draft\.ml", line 1/, /Dune cannot build/]);
  });

  sharedStory("a newer language, broken neighbours and a missing dune-project do not matter", {
    "new/dune-project": "(lang dune 3.99)",
    "new/dune-workspace": "(lang dune 3.0)\n(context (opam (switch gone)))",
    "new/día (1)/dune": "(executable (name main) (modes byte) (modules main) (libraries words))\n" +
      "(executable (name gone) (modules gone))\n(test (name main) (modules main))",
    "new/día (1)/main.ml": "let () = print_string Words.Deep.Hi.text",
    "new/lib/dune": "(include_subdirs qualified) (library (name words))",
    "new/lib/deep/hi.ml": 'let text = "hi" let () = print_string Other.text',
    "new/lib/other.ml": 'let text = "oh "',
    "new/draft/dune": "(library (name",
    "new/web/dune": "(library (name web) (libraries no_such_library))",
    "old/bin/dune": `(* -*- tuareg -*- *)
let () = Jbuild_plugin.V1.send "(executable (name main) (libraries words))"`,
    "old/bin/main.ml": "let () = print_string Words.text",
    "old/src/dune": "(library (name words)) (alias (name runtest) (action (echo a)))",
    "old/src/words.ml": 'let text = "old"',
  }, async (box) => {
    assertMatch((await box.prints("oh hi", ["new/día (1)/main.ml"])).stderr, /new\/draft\/dune/);
    await box.prints("oh ", ["new/lib/deep/hi.ml"]);
    await box.prints("old", ["old/bin/main.ml"]);
  });

  sharedStory("packages, rewriters, Menhir and a newer compiler come as Dune needs them", {
    "dune-project": "(lang dune 3.0)\n(using menhir 2.1)",
    "gen/dune": "(executable (name gen) (libraries yojson))",
    "gen/gen.ml": 'let () = print_string ("let n = " ^ Yojson.Safe.to_string (`Int 7))',
    "bin/dune": `(executable (name main) (preprocess (pps ppx_deriving.show)))
(menhir (modules parser)) (rule (with-stdout-to made.ml (run ../gen/gen.exe)))`,
    "bin/parser.mly": "%token EOF\n%start <int list> main\n%%\nmain: EOF { [ Made.n ] }",
    "bin/main.ml": `let ints = Parser.main (fun _ -> Parser.EOF) (Lexing.from_string "")
let () = print_string ([%show: int list] ints)`,
  }, async (box) => {
    await box.prints("[7]", ["bin/main.ml"]);
    box.write({ "bin/main.ml": `${box.read("bin/main.ml")} let _ = List.is_empty` });
    await box.prints("[7]", ["bin/main.ml"]);
  });

  sharedStory("an unlisted package and a C library are added, and a project's own module is not", {
    "dune-project": "(lang dune 3.0)",
    "dune": `(executable (name main) (foreign_stubs (language c) (names stubs))
 (link_flags -cclib -lyaml))`,
    "stubs.c": `#include <caml/mlvalues.h>
#include <yaml.h>
value first(value unit) { return Val_int(yaml_get_version_string()[0]); }`,
    "main.ml": `[@@@dk { ocaml = "5.3" }]
external first : unit -> char = "first"
let () = print_string (Yojson.Safe.to_string (\`String (String.make 1 (first ()))))`,
  }, async (box) => {
    assertMatch((await box.prints('"0"', ["main.ml"])).stderr, /dk adds yojson/);
    box.write({ "old/yojson.ml": "" });
    await box.fails(123, ["main.ml"], [/Unbound module "?Yojson/]);
  });

  sharedStory("the sandbox and Check confine Dune's actions", {
    "secret": "token",
    "app/dune-project": "(lang dune 3.0)",
    "app/main.ml": "let () = print_string Made.text",
  }, async (box) => {
    const shell = `touch ${box.path("mark")}; echo 'let text = {|'$(cat ${box.path("secret")})'|}'`;
    box.write({
      "app/dune": `(executable (name main))
(rule (with-stdout-to made.ml (ignore-stderr (system ${JSON.stringify(shell)}))))`,
    });
    await box.prints("", ["--sandbox", "main.ml"], { cwd: "app" });
    await box.prints("", ["--preclean", "Check"], { cwd: "app" });
    assert(!(await listing(box)).includes("mark"));
    // What a confined action made is not what an ordinary one would.
    await box.prints("token", ["main.ml"], { cwd: "app" });
    await box.prints("", [`--deny-read=${box.path("secret")}`, "main.ml"], { cwd: "app" });
    await box.prints("", ["--sandbox", "main.ml"], { cwd: "app" });
  });

  sharedStory("Test, Exe and Lock serve a Dune project", {
    ...LEDGER,
    "test/dune": "(test (name t) (libraries ledger))",
    "test/t.ml": "let () = print_string Ledger.Edition.name",
    "test/t.expected": "old",
  }, async (box) => {
    const failed = await box.dk(["Test"]);
    assertEquals([failed.code, box.read("test/t.expected")], [1, "old"], failed.stderr);
    assertEquals((await box.dk(["Test", "--update"])).code, 0);
    assertEquals(box.read("test/t.expected"), "first");

    await box.fails(123, ["--locked", "bin/main.ml", "1"], [/no .*dk\.lock/]);
    await box.prints("", ["Lock"]);
    await box.prints("<bin/main.ml first 2>", ["--locked", "bin/main.ml", "1"]);
    await box.prints("", ["Exe", "--output", "ledger", "bin/main.ml"]);
    assertMatch((await box.exec([box.path("ledger"), "3"])).stdout, /ledger first 6>/);
  });

  sharedStory("a watch follows a Dune project, and not what its program writes", {
    ...LEDGER,
    "bin/main.ml": `${LEDGER["bin/main.ml"]}
let () = close_out (open_out (string_of_float (Sys.time ()) ^ ".log"))`,
  }, async (box) => {
    await using dk = new Session(box, ["--watch", "bin/main.ml", "1"]);
    await dk.sees(/first 2>[^]*waiting/);
    box.write({ "lib/twice.c": "oops" });
    await dk.sees(/twice\.c[^]*Waiting/);
    box.write({ "lib/twice.c": LEDGER["lib/twice.c"].replace("2 *", "3 *") });
    await dk.sees(/first 3>/);
    assertEquals(dk.text.match(/first 2>/g).length, 1);
  });
}

sharedStory("a library's module runs whichever subfolders its dune file selects", {
  "dune-project": "(lang dune 3.0)",
  "lib/hello.ml": "let () = print_string Made.word",
  "lib/foo/word": 'let word = "hi"',
  "lib/data/dune": "(not a stanza",
}, async (box) => {
  for (const folders of ["(dirs foo)", "(dirs :standard \\ d*)", "(data_only_dirs d*)"]) {
    box.write({ "lib/dune": `(library (name shop)) (rule (copy foo/word made.ml))\n${folders}` });
    await box.prints("hi", ["lib/hello.ml"]);
  }
});

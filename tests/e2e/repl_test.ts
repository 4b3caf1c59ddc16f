import { assertEquals, assertMatch } from "@std/assert";
import { SHOP } from "../generators/shop_project.ts";
import { type Box, lacks, type RunOptions, story } from "../support/box.ts";
import { Session } from "../support/session.ts";

async function answers(box: Box, want: string, args: string[], options: RunOptions) {
  const { code, stdout, stderr } = await box.dk(args, options);
  assertEquals([code, stdout.trim(), stderr], [0, want, ""]);
}

story("the REPL sees what its script sees, and reuses what Run compiled", {
  ...SHOP,
  "src/AcmeShop_Std/Cart/Till.ml": `let total = Sum.v [] Kinds.Big + Zed.z
let __init _ = print_endline "init"
let __repl _ = print_endline ("repl " ^ Sys.argv.(1))`,
}, async (box) => {
  await box.prints("zed runs\ninit\n", ["AcmeShop.Cart.Till"]);
  const stdin = `total + Tax.percent + AcmeShop_Std.Zed.z;;
say "opened";;
nonsense;;
Sum.v [ { Item.price = 1 } ] Kinds.Small;;
exit 7;;`;
  const { code, stdout, stderr } = await box.dk(["--explain", "REPL", "AcmeShop.Cart.Till", "-x"], {
    stdin,
  });
  assertEquals([code, stderr], [7, ""]);
  assertMatch(
    stdout,
    /^zed runs\nrepl -x\n- : int = 22\nopened\n.*Unbound value.*- : int = 11\n+$/s,
  );
});

story("with no entry the REPL has the whole project, or nothing", {}, async (box) => {
  await answers(box, '- : string = "\\\\."', ["REPL"], { stdin: 'Str.quote ".";;' });
  box.write({
    "src/AcmeShop_Std/A.ml": "let v = 1",
    "src/AcmeBank_Std/Deep/B.ml": 'let v = 2 let __repl _ = print_string "WRONG"',
  });
  await answers(box, "- : int = 3", ["REPL"], {
    stdin: "AcmeShop_Std.A.v + AcmeBank_Std.Deep.B.v;;",
  });
  await answers(box, "- : int = 4", ["REPL", "-S", "let v = AcmeShop_Std.A.v"], {
    stdin: "v + 3;;",
  });
});

story("loose files may have the names of the compiler's modules", {
  "Zoë's 项目 #1 100%/main.ml": "let v = Types.v + Lexer.v",
  "Zoë's 项目 #1 100%/types.ml": "let v = 1",
  "Zoë's 项目 #1 100%/lexer.ml": "let v = 2",
}, async (box) => {
  const dir = "Zoë's 项目 #1 100%";
  await answers(box, "- : int = 7", [`--data-home=${dir}/home`, "REPL", `${dir}/main.ml`], {
    stdin: "v + Types.v + Main.v;;",
  });
});

story("#require loads a package once, and explains a missing one", {
  "fails.ml": 'let () = failwith "early"',
}, async (box) => {
  const { stdout, stderr } = await box.dk(["--offline", "REPL"], {
    stdin: `#require "no-such-package";;
#require "threads, str";;
let lock = Mutex.create ();;
#require "threads";;
Thread.join (Thread.create print_endline "threaded");;`,
  });
  assertMatch(stderr, /^Error: Cannot install the package no-such-package.*\nHint: /s);
  assertMatch(stdout, /val lock.*\n+threaded\n/);
  const failed = await box.dk(["REPL", "fails.ml"], { stdin: "1;;" });
  assertEquals(failed.code, 2);
  assertMatch(failed.stderr, /Failure "early"/);
});

story(
  "the sandbox confines what is typed",
  { "main.ml": "let v = 1", "../secret": "x" },
  async (box) => {
    const { stdout, stderr } = await box.dk(["--sandbox", "REPL", "main.ml"], {
      stdin:
        'v;; \nopen_in "../secret";;\n#require "threads";;\nThread.(id (self ()));;\n#require "nope";;',
    });
    assertMatch(stdout, /int = 1\n.*Permission denied.*int = 0/s, stderr);
    assertMatch(stderr, /confined toplevel cannot install nope/);
  },
);

const hasUtop = new Deno.Command("sh", { args: ["-c", "command -v utop"] }).outputSync().success;

if (!lacks("python3") && !hasUtop) {
  story("without utop a terminal gets the plain toplevel, which survives Ctrl-C", {
    "main.ml": "let v = 41",
  }, async (box) => {
    await using dk = new Session(box, ["--offline", "REPL", "main.ml"], { terminal: true });
    await dk.sees(/plain toplevel[^]*\n# $/);
    await dk.type('print_endline ("loop" ^ "ing"); while true do ignore (ref 0) done;;\n');
    await dk.sees(/looping/);
    await dk.type("\x03");
    await dk.sees(/Interrupted[^]*# $/);
    await dk.type("v + 1;;\n");
    await dk.sees(/int = 42\n# $/);
    await dk.type("\x04");
    assertEquals((await dk.child.status).code, 0);
  });
}

if (!lacks("gcc")) {
  story("the REPL loads a module's C stubs", {
    "main.ml": 'external twice : int -> int = "twice" let early = twice 2',
    "twice.c": "#include <caml/mlvalues.h>\nvalue twice(value n) { return 2 * n - 1; }",
  }, async (box) => {
    const { stdout, stderr } = await box.dk(["REPL", "main.ml"], { stdin: "early + twice 19;;" });
    assertMatch(stdout, /int = 42/, stderr);
  });
}

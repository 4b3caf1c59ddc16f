import { assertEquals } from "@std/assert";
import { readTextIfExists } from "../../lib/base/files.ts";
import { lacks, story, until } from "../support/box.ts";
import { Session } from "../support/session.ts";

const LIB = "src/AcmeShop_Std";

function hasEnded(pid: string) {
  return !/\) [^Z]/.test(readTextIfExists(`/proc/${pid}/stat`) ?? "");
}

story("a watch follows edits, renames, errors and new meanings", {
  [`${LIB}/Name.ml`]: 'let v = "first"',
  [`${LIB}/Cart/Main.ml`]: 'let () = Printf.printf "<%s %s>" Name.v Sys.argv.(1)',
}, async (box) => {
  await using dk = new Session(box, ["--watch", "AcmeShop.Cart.Main", "arg"]);
  await dk.sees(/<first arg>[^]*waiting/);

  // The same size, and the old time put back.
  const { mtime } = Deno.statSync(box.path(`${LIB}/Name.ml`));
  box.write({ [`${LIB}/Name.ml`]: 'let v = "again"' });
  Deno.utimeSync(box.path(`${LIB}/Name.ml`), mtime!, mtime!);
  await dk.sees(/<again arg>/);

  box.write({ [`${LIB}/Name.ml`]: "let v = Main.v + Cart.Main.v" });
  await dk.sees(/cycle/);
  Deno.renameSync(box.path(`${LIB}/Name.ml`), box.path(`${LIB}/Name.ml~`));
  await dk.sees(/Unbound module "?Name/);
  box.write({ draft: 'let v = "renamed"' });
  Deno.renameSync(box.path("draft"), box.path(`${LIB}/Name.ml`));
  await dk.sees(/<renamed arg>/);

  box.write({ [`${LIB}/Cart/Name.ml`]: 'let v = "nearer"' });
  await dk.sees(/<nearer arg>/);
  box.write({ "dkproject.jsonc": "{" });
  await dk.sees(/error: .*dkproject\.jsonc/);
  box.write({ "dkproject.jsonc": "{}" });
  await dk.sees(/<nearer arg>/);
  assertEquals(dk.text.match(/<first/g)?.length, 1);
});

story("a watched script has standard input, and is ended before the next starts", {
  "dep.ml": "let n = 1",
  "main.ml": `let () = Sys.set_signal Sys.sigterm Sys.Signal_ignore
let helper = Unix.create_process "sleep" [| "sleep"; "600" |] Unix.stdin Unix.stdout Unix.stderr
let () = Printf.printf "run %d: %d %d\\n%!" Dep.n (Unix.getpid ()) helper
let () = while true do print_endline (String.uppercase_ascii (read_line ())) done`,
}, async (box) => {
  await using dk = new Session(box, ["--watch", "main.ml"]);
  const [, ...first] = await dk.sees(/run 1: (\d+) (\d+)\n/);
  await dk.type("hello\n");
  await dk.sees(/HELLO/);
  box.write({ "dep.ml": "let n = 2" });
  const [, ...second] = await dk.sees(/run 2: (\d+) (\d+)\n/);
  assertEquals(first.map(hasEnded), [true, true]);
  await dk.type("again\n");
  await dk.sees(/AGAIN/);
  dk.child.kill("SIGTERM");
  assertEquals((await dk.child.status).code, 143);
  await until(() => second.every(hasEnded), "the script to end");
});

story(
  "a watching Check takes in a new script",
  { [`${LIB}/Main.ml`]: "let x = 1" },
  async (box) => {
    await using dk = new Session(box, ["--watch", "Check"]);
    await dk.sees(/No errors/);
    box.write({ "src/AcmeBank_Std/Deep/New.ml": "let x : unit = AcmeShop_Std.Main.x" });
    await dk.sees(/File "src\/AcmeBank_Std\/Deep\/New.ml", line 1[^]*Waiting/);
    box.write({ [`${LIB}/Main.ml`]: "let x = ()" });
    await dk.sees(/No errors/);
  },
);

if (!lacks("python3")) {
  story("Ctrl-C reaches a watched script once, and ends the watch", {
    "main.ml": `let () = Sys.catch_break true
let () = try print_endline "ready"; Unix.sleep 600 with Sys.Break ->
  Unix.sleepf 0.2; print_endline "tidied"`,
  }, async (box) => {
    await using dk = new Session(box, ["--watch", "main.ml"], { terminal: true });
    await dk.sees(/ready/);
    await dk.type("\x03");
    await dk.sees(/tidied/);
    assertEquals((await dk.child.status).code, 130);
  });
}

story("a new file that the script does not reach leaves it running", {
  "main.ml": 'let () = Printf.printf "run %d\\n%!" (List.length []); Unix.sleep 600',
}, async (box) => {
  await using dk = new Session(box, ["--watch", "--tool-debug-solver", "main.ml"]);
  await dk.sees(/run 0/);
  box.write({ "other.ml": "let let" });
  await until(() => dk.text.match(/List is a module/g)!.length > 1, "a second analysis");
  box.write({ "list.ml": "let length _ = 9" });
  await dk.sees(/run 9/);
  assertEquals(dk.text.match(/run 0/g)?.length, 1);
});

story("descendants that ignore SIGTERM are killed, though the script has ended", {
  "dep.ml": "let n = 1",
  "main.ml": `let () = ignore @@ Sys.command @@ Printf.sprintf
  "trap '' TERM; sleep 60 & echo run %d: $$ $!; wait" Dep.n`,
}, async (box) => {
  await using dk = new Session(box, ["--watch", "main.ml"]);
  const [, ...first] = await dk.sees(/run 1: (\d+) (\d+)\n/);
  box.write({ "dep.ml": "let n = 2" });
  const [, ...second] = await dk.sees(/run 2: (\d+) (\d+)\n/);
  assertEquals(first.map(hasEnded), [true, true]);
  dk.child.kill("SIGTERM");
  assertEquals((await dk.child.status).code, 143);
  assertEquals(second.map(hasEnded), [true, true]);
});

if (!lacks("python3")) {
  story("Ctrl-C leaves no descendant that ignores it", {
    "main.ml": `let _ = Unix.create_process "sh"
  [| "sh"; "-c"; "trap '' INT HUP; sleep 1; echo ready $$.; exec sleep 60" |]
  Unix.stdin Unix.stdout Unix.stderr
let () = Unix.sleep 600`,
  }, async (box) => {
    await using dk = new Session(box, ["--watch", "main.ml"], { terminal: true });
    const [, pid] = await dk.sees(/ready (\d+)\./);
    await dk.type("\x03");
    assertEquals([(await dk.child.status).code, hasEnded(pid)], [130, true]);
  });
}

import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { statIfExists } from "../../lib/base/files.ts";
import { DK, story, until } from "../support/box.ts";

const CART = { "lib/cart.ml": "let total = List.fold_left ( + ) 0" };

function isAlive(pid: string) {
  try {
    return !/\) Z/.test(Deno.readTextFileSync(`/proc/${pid.trim()}/stat`));
  } catch {
    return false;
  }
}

/** Starts a child that outlives it, writes the child's id to `pid`, and hangs. */
const HANGS = `let () = ignore (Sys.command "sleep 600 & echo $! >pid"); print_endline "so far"
let () = Unix.sleep 600`;

story("only failures are shown, and none stops another test", {
  ...CART,
  "test/sum_test.ml": 'let () = print_string "unseen"; assert (Cart.total [ 1; 2 ] = 3)',
  "test/test_init.ml": 'let __init () = ignore (open_in "helper.ml")',
  "test/helper.ml": "let () = exit 9",
  "test/wrong_test.ml": 'let () = print_string "saw <&\\001>"; assert (Cart.total [ 1 ] = 2)',
  "test/typed_test.ml": 'let x : int = ""',
  "test/cycle_test.ml": "let () = Ping.f ()",
  "test/ping.ml": "let f () = Pong.f ()",
  "test/pong.ml": "let f () = Ping.f ()",
  "test/killed_test.ml": "let () = Unix.kill (Unix.getpid ()) Sys.sigkill",
  "test/loud_test.ml": "let () = while true do print_string (String.make 65536 'x') done",
}, async (box) => {
  const { code, stdout } = await box.dk(["Test"]);
  assertEquals(code, 1, stdout);
  assertEquals(stdout.match(/^FAIL .*/gm).sort(), [
    "FAIL test/cycle_test.ml cannot be built",
    "FAIL test/killed_test.ml was ended by SIGKILL",
    "FAIL test/loud_test.ml wrote more than 16 MiB",
    "FAIL test/typed_test.ml cannot be built",
    "FAIL test/wrong_test.ml exited with status 2",
  ]);
  for (
    const text of [/saw </, /Assert_failure/, /typed_test.ml", line 1/, /^2 passed, 5 failed/m]
  ) {
    assertMatch(stdout, text);
  }
  assertNotMatch(stdout, /unseen/);
  assertMatch((await box.dk(["Test", "--filter", "sum"])).stdout, /^1 passed, 0 failed/);
  assertMatch((await box.dk(["Test", "test/helper.ml"])).stdout, /status 9[^]*0 passed, 1 failed/);

  const junit = await box.dk(["--format=junit", "Test", "test/wrong_test.ml", "test/sum_test.ml"]);
  assertEquals(junit.code, 1);
  assertMatch(junit.stdout, /^<\?xml[^]*tests="2" failures="1"[^]*saw &#60;&#38;\ufffd&#62;/);
  assertMatch(junit.stdout, /<\/testsuites>\n$/);
});

story("nothing to test, and bad options, are errors", { "main.ml": "" }, async (box) => {
  await box.fails(123, ["Test"], [/no tests/, /_test\.ml/]);
  await box.fails(123, ["Test", "absent"], [/Cannot find/]);
  await box.fails(123, ["--filter=other", "Test", "main.ml"], [/matches "other"/]);
  await box.fails(124, ["--timeout=soon", "Test"], [/seconds/]);
  await box.fails(124, ["--format=spdx", "Test"], [/junit/]);
});

story("--update keeps the bytes of what a test prints, unless the test fails", {
  "good_test.ml": 'let () = print_string "same\\nnew \\233"',
  "good_test.expected": "same\nold\n",
  "bad_test.ml": 'let () = print_string "half"; exit 1',
  "bad_test.expected": "whole",
}, async (box) => {
  assertMatch((await box.dk(["Test"])).stdout, /--- good_test.expected[^]* same\n +-old\n +\+new/);
  assertMatch((await box.dk(["--update", "Test"])).stdout, /1 passed, 1 failed, 1 file updated/);
  assertEquals(Deno.readFileSync(box.path("good_test.expected")).at(-1), 233);
  assertEquals(box.read("bad_test.expected"), "whole");
  assertEquals((await box.dk(["Test", "good_test.ml"])).code, 0);
});

story("--update keeps a file's mode, and writes through a link unless tests are sandboxed", {
  "a_test.ml": 'let () = print_string "new"',
  "golden/a": "old",
}, async (box) => {
  Deno.chmodSync(box.path("golden/a"), 0o666);
  Deno.symlinkSync("golden/a", box.path("a_test.expected"));
  assertEquals((await box.dk(["--update", "Test"])).code, 0);
  assertEquals(Deno.readLinkSync(box.path("a_test.expected")), "golden/a");
  assertEquals(box.read("golden/a"), "new");
  assertEquals(Deno.statSync(box.path("golden/a")).mode & 0o777, 0o666);
  box.write({ "golden/a": "old" });
  await box.dk(["--sandbox", "--update", "Test"]);
  assertEquals(box.read("golden/a"), "old");
});

story("a test that hangs is ended with all that it started, by time or by a signal", {
  "hang_test.ml": HANGS,
}, async (box) => {
  const child = box.spawn([...DK, "Test"]);
  await until(() => statIfExists(box.path("pid"))?.size, "the test to start");
  child.kill("SIGINT");
  await child.stdin.close();
  assertEquals((await child.output()).code, 130);
  await until(() => !isAlive(box.read("pid")), "the test's child to end");

  const { code, stdout } = await box.dk(["--timeout=0.5", "Test"]);
  assertEquals(code, 1);
  assertMatch(stdout, /did not end within 0.5 s/);
  await until(() => !isAlive(box.read("pid")), "the test's child to end");
});

story("--watch runs the tests again when a module, a test or its output changes", {
  ...CART,
  "test/a_test.ml": "let () = print_int (Cart.total [ 1 ])",
  "test/a_test.expected": "1",
}, async (box) => {
  const child = box.spawn([...DK, "--watch", "Test"]);
  let seen = "";
  const reading = (async () => {
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) seen += text;
  })();
  try {
    const steps = [
      [{}, "1 passed, 0 failed"],
      [{ "lib/cart.ml": "let total _ = 7" }, "0 passed, 1 failed"],
      [{ "test/a_test.expected": "7" }, "1 passed, 0 failed"],
      [{ "test/b_test.ml": "" }, "2 passed, 0 failed"],
    ];
    for (const [files, summary] of steps) {
      seen = "";
      box.write(files);
      await until(() => seen.includes(summary), summary);
    }
  } finally {
    child.kill("SIGTERM");
    await Promise.all([child.status, reading, child.stdin.close(), child.stderr.cancel()]);
  }
});

story("the sandbox confines tests, and hides an expected file that lies outside", {
  "write_test.ml": 'let () = close_out (open_out "made")',
  "temp_test.ml": 'let () = ignore (Filename.temp_file "a" "b")',
  "peek_test.ml": "",
  "../secret": "token",
}, async (box) => {
  Deno.symlinkSync(box.path("../secret"), box.path("peek_test.expected"));
  const { stdout, stderr } = await box.dk(["--sandbox", "Test"]);
  assertMatch(stdout, /FAIL write_test.ml[^]*1 passed, 2 failed/, stderr);
  assert(!statIfExists(box.path("made")) && !stdout.includes("token"), stdout);
});

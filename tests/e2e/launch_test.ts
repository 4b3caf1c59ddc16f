// The script behaves as if it had been started directly, whether it replaces dk or is its child.

import { assertEquals, assertMatch } from "@std/assert";
import { TextLineStream } from "@std/streams";
import { Box, DK, lacks, story } from "../support/box.ts";

const LAUNCHERS = { "in dk's place": DK, "as a child": DK.toSpliced(4, 0, "--deny-ffi") };

const COUNTER = `let count = ref 0
  let () = Sys.set_signal Sys.sigint (Sys.Signal_handle (fun _ -> incr count; print_endline "int"))
  let () = Sys.set_signal Sys.sigterm (Sys.Signal_handle (fun _ -> exit (10 + !count)))
  let () = print_endline "ready"; while true do Unix.sleepf 0.01 done`;

const CTRL_C = `import os, pty, signal, sys
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[1], sys.argv[1:])
def expect(word, seen=b""):
    while word not in seen: seen += os.read(terminal, 99)
expect(b"ready"); os.write(terminal, b"\\x03"); expect(b"int")
os.kill(pid, signal.SIGTERM)
print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))`;

for (const [how, dk] of Object.entries(LAUNCHERS)) {
  story(`${how}: arguments, input and status are the script's`, {
    "main.ml":
      `let () = Array.iter (Printf.printf "[%s]") Sys.argv; print_string (read_line ()); exit 3`,
    "killed.ml": "let () = Unix.kill (Unix.getpid ()) Sys.sigterm; Unix.sleep 5",
    "yes.ml": 'let () = while true do print_endline "y" done',
  }, async (box) => {
    const args = ["--help", "-q", "--", "", "a b", "*", "$HOME", "@x", "é", "gc"];
    assertEquals(await box.exec([...dk, "main.ml", ...args], { stdin: "in\n" }), {
      code: 3,
      stdout: `[main.ml][${args.join("][")}]in`,
      stderr: "",
    });
    assertEquals((await box.exec([...dk, "killed.ml"])).code, 143);
    const pipe = await box.exec([
      "bash",
      "-c",
      '"$@" | head -1; echo ${PIPESTATUS[0]}',
      "-",
      ...dk,
      "yes.ml",
    ]);
    assertEquals([pipe.stdout, pipe.stderr], ["y\n141\n", ""]);
  });

  story(`${how}: both backends have a generous stack`, {
    "main.ml":
      "let rec sum n = if n = 0 then 0 else 1 + sum (n - 1) let () = print_int (sum 3_000_000)",
  }, async (box) => {
    for (const backend of ["bytecode", "native"]) {
      assertEquals((await box.exec([...dk, `--backend=${backend}`, "main.ml"])).stdout, "3000000");
    }
  });

  Deno.test(`${how}: a signal arrives once`, { ignore: lacks("python3", "setsid") }, async () => {
    using box = new Box({ "main.ml": COUNTER });
    const child = box.spawn(["setsid", ...dk, "main.ml"]);
    const lines = child.stdout.pipeThrough(new TextDecoderStream()).pipeThrough(
      new TextLineStream(),
    );
    for await (const line of lines) child.kill(line === "ready" ? "SIGINT" : "SIGTERM");
    await Promise.all([child.stdin.close(), child.stderr.cancel()]);
    assertEquals((await child.status).code, 11);
    assertEquals((await box.exec(["python3", "-c", CTRL_C, ...dk, "main.ml"])).stdout, "11\n");
  });
}

story("arguments that are not UTF-8 keep their bytes", {
  "main.ml": "let () = print_string (String.escaped Sys.argv.(1))",
}, async (box) => {
  const { stdout } = await box.exec(["bash", "-c", `"$@" $'\\xe9'`, "-", ...DK, "main.ml"]);
  assertEquals(stdout, "\\233");
});

story("no lock is held while a script runs, so it may call dk", {
  "inner.ml": 'let () = print_string "inner"',
  "outer.ml": `let () = exit (Sys.command (Filename.quote_command Sys.argv.(1)
    (List.tl (List.tl (Array.to_list Sys.argv)))))`,
}, async (box) => {
  await box.prints("inner", ["outer.ml", ...DK, "inner.ml"]);
  const locks = await box.dk([
    "outer.ml",
    "flock",
    "-n",
    `${box.home}/dk-1/locks/store.lock`,
    "echo",
    "free",
  ]);
  assertMatch(locks.stdout, /free/);
});

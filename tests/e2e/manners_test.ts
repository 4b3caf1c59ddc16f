// How dk behaves around a run: what it says, what it waits for, and what it starts.

import { assertEquals, assertMatch } from "@std/assert";
import { TextLineStream } from "@std/streams";
import { Box, DK, lacks, story } from "../support/box.ts";
import { warmUp } from "../support/warm.ts";

story("a quiet cold run prints the script's output and nothing else, despite a warning", {
  "main.ml": 'let f = function 1 -> "out" let () = print_string (f 1)',
}, async (box) => {
  assertEquals(await box.dk(["-q", "--tty=true", "main.ml"]), {
    code: 0,
    stdout: "out",
    stderr: "",
  });
});

Deno.test("a real wait says so once, and ends when the holder is killed", {
  ignore: lacks("flock"),
}, async () => {
  using box = new Box({ "main.ml": 'let () = print_string "ran"' });
  Deno.mkdirSync(`${box.home}/dk-1/locks`, { recursive: true });
  const holder = box.spawn([
    "flock",
    "-F",
    `${box.home}/dk-1/locks/store.lock`,
    "sh",
    "-c",
    "echo held; exec cat",
  ]);
  await holder.stdout.getReader().read();
  const dk = box.spawn([...DK, "main.ml"]), said = [];
  const stdout = new Response(dk.stdout).text();
  for await (
    const line of dk.stderr.pipeThrough(new TextDecoderStream()).pipeThrough(new TextLineStream())
  ) {
    if (said.push(line) === 1) holder.kill("SIGKILL");
  }
  assertEquals([said, await stdout], [["dk: Waiting for dk gc to finish"], "ran"]);
  await Promise.all([dk.status, holder.status]);
});

Deno.test("a warm run starts only the program, and loads no build code", {
  ignore: lacks("strace"),
}, async () => {
  using box = new Box({ "main.ml": "let () = print_int (Unix.getpid () * 0)" });
  await warmUp(box, ["main.ml"]);
  const { stdout } = await box.exec([
    "strace",
    "-f",
    "-o",
    "../calls",
    "-e",
    "execve,openat",
    ...DK,
    "main.ml",
  ]);
  const calls = box.read("../calls");
  assertEquals(stdout, "0");
  assertMatch(calls.match(/execve\("[^"]+/g)!.join(" "), /^\S*deno \S*ocamlrun$/);
  assertEquals(calls.match(/lib\/(analysis|build|command_line|tools)\/|openat.*\.ml"/g), null);
});

story("an executable can be made under a path with spaces, quotes and any letters", {
  "Zoë's 项目 #1 100%/main.ml": 'let () = print_string "ok"',
}, async (box) => {
  const cwd = "Zoë's 项目 #1 100%";
  await box.prints("", ["--data-home", "the home", "--target", "linux_x86_64", "Exe", "main.ml"], {
    cwd,
  });
  assertEquals(
    (await box.exec([box.path(`${cwd}/target/ZzZz_Zz.Main-linux_x86_64`)])).stdout,
    "ok",
  );
});

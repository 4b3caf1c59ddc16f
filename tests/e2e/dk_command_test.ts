// dk as people start it: through its wrapper, by a link on PATH.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { dirname, join } from "@std/path";
import { barePath } from "../support/bare_path.ts";
import { type Box, lacks, ROOT, story, until } from "../support/box.ts";

const ignore = Deno.build.os !== "linux" || lacks("strace", "cc");

/** Puts the command `dk` on the box's PATH. */
function install(box: Box, path = box.env.PATH) {
  Deno.mkdirSync(join(box.root, "bin"));
  Deno.symlinkSync(join(ROOT, "dk"), join(box.root, "bin/dk"));
  box.env.PATH = `${box.root}/bin:${dirname(Deno.execPath())}:${path}`;
}

/** Runs a shell command, and tells how often it started Deno. */
async function trace(box: Box, command: string) {
  const strace = ["/usr/bin/env", "strace", "-f", "-o", "../calls", "-e", "execve"];
  const result = await box.exec([...strace, "sh", "-c", command]);
  return { ...result, denos: box.read("../calls").match(/execve\("[^"]*\/deno"/g)?.length ?? 0 };
}

const warmUp = (box: Box, command: string) =>
  until(async () => (await trace(box, command)).denos === 0, "a run without Deno");

if (!ignore) {
  story("an unchanged script starts without Deno, and any change is seen", {
    "main.ml": "let () = print_string (Conf.v ^ Sys.argv.(1)); exit 3",
    "conf.ml": 'let v = "one"',
  }, async (box) => {
    install(box);
    box.env.XDG_CONFIG_HOME = box.path("config");
    await warmUp(box, "dk main.ml x");
    assertEquals(await trace(box, "dk main.ml '! '"), {
      code: 3,
      stdout: "one! ",
      stderr: "",
      denos: 0,
    });

    box.write({ "config/dk/policy.jsonc": "{ broken" });
    assertMatch((await trace(box, "dk main.ml x")).stderr, /policy file is not valid/);
    Deno.removeSync(box.path("config"), { recursive: true });

    Deno.truncateSync(join(box.home, "dk-1/launch/checker-2"), 3000);
    assertEquals(await trace(box, "dk main.ml 1"), {
      code: 3,
      stdout: "one1",
      stderr: "",
      denos: 1,
    });
    assertEquals((await trace(box, "dk main.ml 1")).denos, 0);

    box.write({ "conf.ml": 'let v = "two"' });
    assertEquals(await trace(box, "dk main.ml 2"), {
      code: 3,
      stdout: "two2",
      stderr: "",
      denos: 1,
    });
  });

  story("without a C compiler, warm runs go through Deno", {
    "main.ml": "let () = print_int 1",
  }, async (box) => {
    install(box, barePath(box, ["ocamlc", "ocamlrun", "strace"]));
    const command = "strace -f -o ../opened -e openat dk main.ml";
    await until(async () => {
      assertEquals(await box.exec(["sh", "-c", command]), { code: 0, stdout: "1", stderr: "" });
      return !box.read("../opened").includes("lib/analysis/");
    }, "a warm run");
    assertEquals((await trace(box, "dk main.ml")).denos, 1);
  });

  story("a checker that came with a checkout is not started", {
    ".z-dk/tools/dk-1/launch/checker-2": "#!/bin/sh\ntouch started; exit 42",
  }, async (box) => {
    install(box);
    Deno.chmodSync(box.path(".z-dk/tools/dk-1/launch/checker-2"), 0o755);
    const env = { CI: "true", DKCODER_DATA_HOME: undefined };
    assertEquals(
      (await box.exec(["sh", "-c", "dk --version && ! test -e started"], { env })).code,
      0,
    );
  });

  story("a script has its caller's limits, ignored signals and variables", {
    "main.ml": `let rec copy c = print_endline (input_line c); copy c
      let show path = try copy (open_in path) with End_of_file -> ()
      let () = show "/proc/self/status"; show "/proc/self/limits";
        Array.iter print_endline (Unix.environment ())`,
  }, async (box) => {
    install(box);
    box.env.DENO_NO_UPDATE_CHECK = box.env.DENO_TLS_CA_STORE = undefined;
    async function check(dk: string, setUp = "ulimit -Sn 200; trap '' PIPE HUP USR1") {
      const { stdout, stderr } = await box.exec(["sh", "-c", `${setUp}; ${dk} main.ml`]);
      const direct = await box.exec([
        "sh",
        "-c",
        `${setUp}; cat /proc/self/status /proc/self/limits`,
      ]);
      // Signals 32 and 33 are the C library's own.
      const state = (text: string) =>
        text.replace(/(?<=SigIgn:\t).{9}/, "").match(/^(SigIgn|Max open files).*/gm);
      assertEquals(state(stdout), state(direct.stdout), stderr);
      assertEquals(stdout.match(/^(DENO_(NO|TLS)|DKCODER_(ADDED|CALLER=|CHECKER)).*/gm), null);
    }
    await check("dk");
    await check("dk --explain");
    await check("dk --deny-net");
    // Test starts scripts as children, and shows what a failing one printed. It leaves out the
    // middle of a long output, so this script prints only the lines in question.
    box.write({
      "state_test.ml": `let print_endline line =
          let starts prefix = String.starts_with ~prefix line in
          if List.exists starts ["SigIgn"; "Max open files"; "DKCODER_"] then print_endline line
        ${box.read("main.ml")}; exit 1`,
    });
    const tested = await box.exec(["sh", "-c", "ulimit -Sn 200; trap '' HUP; dk Test 2>&1"]);
    assertMatch(tested.stdout, /SigIgn:\s+\w{9}0000001\b[^]*Max open files +200 /);
    assert(!tested.stdout.includes("DKCODER_ADDED"));
    await check("dk --explain", "ulimit -Sn 300");
    await warmUp(box, "dk main.ml");
    await check("dk");
    // A policy's sandbox is recorded too, and the checker then starts its launcher.
    box.env.XDG_CONFIG_HOME = box.path("config");
    box.write({ "config/dk/policy.jsonc": '{"deny": {"net": true}}' });
    await until(async () => (await trace(box, "dk main.ml")).denos === 1, "a confined warm run");
    await check("dk");
  });

  story("Deno is told not to look for updates", {
    "cli.ts": 'console.log(Deno.env.get("DENO_NO_UPDATE_CHECK"))',
  }, async (box) => {
    install(box);
    const env = { DENO_NO_UPDATE_CHECK: undefined, DKCODER_LAUNCHER: box.path("cli.ts") };
    assert((await box.exec(["sh", "-c", "dk --offline"], { env })).stdout === "1\n");
  });
}

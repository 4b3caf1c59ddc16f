import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { type Box, DK, ROOT, story } from "../support/box.ts";
import { PROBE } from "../support/probe.ts";
import { Site } from "../support/site.ts";

const FILES = { "probe.ml": PROBE, "open/a": "a", "shut/b": "b" };

/** Asserts which attempts succeed. One that must fail starts with `!`. */
async function check(box: Box, start: string[], attempts: string) {
  const words = attempts.trim().split(/\s+/);
  const command = [...start, "probe.ml", ...words.map((word) => word.replace("!", ""))];
  const { code, stdout, stderr } = await box.exec(command, { env: { SECRET: "1", PLAIN: "1" } });
  assertEquals(code, 0, stderr);
  const got = words.map((word, i) => (stdout[i] === "y" ? "" : "!") + word.replace("!", ""));
  assertEquals(got, words, start.join(" "));
}

const dk = (flags: string) => [...DK, ...flags.split(" ").filter(Boolean)];
const deno = (flags: string) => [...DK.slice(0, 3), ...flags.split(" "), join(ROOT, "cli.ts")];

story("the sandbox gives what is allowed and no more, also when warm", FILES, async (box) => {
  await using site = new Site();
  const tcp = `tcp:${site.port}`;
  await check(box, dk(""), `read:shut/b write:c ${tcp} udp local env:SECRET run:true`);
  for (let run = 0; run < 2; run++) {
    await check(
      box,
      dk("--sandbox"),
      `!read:open/a !list:. !write:d !remove:c !truncate:c !chmod:c !${tcp} !udp !local
       !env:SECRET env:PATH !run:true !read:/proc/${Deno.pid}/environ`,
    );
  }
  await check(
    box,
    dk("--allow-read=open --allow-write=open --allow-env=PL* --allow-run=cat"),
    `read:open/a list:open write:open/new chmod:open/new remove:open/new !read:shut/b !write:d
     !read:open/../shut/b !link:shut/b:open/hard !symlink:../shut/b:open/soft env:PLAIN !env:SECRET
     run:cat:open/a !run:cat:shut/b !run:true`,
  );
  await check(box, dk("--allow-net --allow-run"), `${tcp} udp !local run:true !read:open/a`);
  await check(box, dk("--backend=native --allow-read=open"), "read:open/a !read:shut/b");
});

story("what is denied to dk is denied to the script", FILES, async (box) => {
  await using site = new Site();
  await check(box, dk(""), "read:shut/b");
  for (const start of [dk, (flags: string) => deno(`-A ${flags}`)]) {
    await check(box, start("--deny-net"), `!tcp:${site.port} !udp read:shut/b write:c run:true`);
    await check(
      box,
      start("--deny-read=shut --deny-write=open/a --deny-env=SECRET --deny-run=cat"),
      `!read:shut/b !list:shut read:open/a !write:open/a write:shut/c !env:SECRET env:PLAIN
       !run:cat:open/a run:true tcp:${site.port}`,
    );
  }
  await check(box, dk("--allow-read --deny-read=shut/b"), "read:open/a list:shut !read:shut/b");
  await check(box, dk(""), `read:shut/b tcp:${site.port} env:SECRET`);
});

story("policy files confine a script, and a project's cannot grant", FILES, async (box) => {
  box.env.XDG_CONFIG_HOME = box.path("config");
  await check(box, dk(""), "read:shut/b");
  box.write({ "config/dk/policy.jsonc": '// Mine\n{ "sandbox": true }' });
  box.write({
    "dkproject.jsonc": '{ "policy": { "sandbox": false, "deny": { "read": ["shut"] } } }',
  });
  await check(box, dk("--allow-read=."), "read:open/a !read:shut/b !write:c");
  box.write({ "dkproject.jsonc": '{ "policy": { "allow": { "net": true } } }' });
  await box.fails(123, ["probe.ml"], [/dkproject\.jsonc:1/, /never widen/]);
});

story("what cannot be enforced is refused", { "a.ml": 'print_string "ran"' }, async (box) => {
  const refusals = {
    "--allow-net=example.invalid": /Cannot enforce --allow-net for single hosts/,
    "--deny-net=example.invalid": /Cannot enforce --deny-net for single hosts/,
    "--allow-write=absent": /Cannot enforce --allow-write .*absent/,
  };
  for (const [flag, reason] of Object.entries(refusals)) {
    assertEquals((await box.fails(123, [flag, "a.ml"], [reason])).stdout, "");
  }
  const { code, stderr } = await box.exec([...deno("-A --deny-net=example.invalid"), "a.ml"]);
  assertEquals(code, 123);
  assertMatch(stderr, /single hosts/);
});

story("a confined script keeps its arguments, streams, status and assets", {
  "src/AcmeApp_Std/assets__/note": "note",
  "src/AcmeApp_Std/Main.ml": `
    let note = input_line (open_in (Filename.concat (Tr1Assets.LocalDir.v ()) "note"))
    let () = Printf.printf "%s %s %S" note (read_line ()) Sys.argv.(1); exit 7`,
}, async (box) => {
  const line = `exec "$@" "$(printf '\\377 --help')"`;
  const command = ["sh", "-c", line, "sh", ...DK, "--sandbox", "AcmeApp.Main"];
  const { code, stdout, stderr } = await box.exec(command, { stdin: "typed\n" });
  assertEquals([code, stdout], [7, 'note typed "\\255 --help"'], stderr);
});

story("a sandboxed build takes no source or asset from outside the project", {
  "private/key.ml": 'let key = "secret"',
  "app/uses.ml": '#use "../private/key.ml";;\nprint_string key',
  "app/src/AcmeApp_Std/Main.ml": "let _ = Tr1Assets.LocalDir.v ()",
  "app/src/AcmeApp_Std/assets__/note": "",
}, async (box) => {
  Deno.symlinkSync(box.path("private/key.ml"), box.path("app/src/AcmeApp_Std/assets__/link"));
  for (const entry of ["uses.ml", "AcmeApp.Main"]) {
    await box.fails(123, ["--sandbox", entry], [/may not read .*private\/key\.ml/], { cwd: "app" });
  }
  await box.prints("secret", ["--allow-read=../private", "uses.ml"], { cwd: "app" });
  box.write({ "private/main.ml": "print_string Key.key" });
  await box.prints("secret", ["--sandbox", "../private/main.ml"], { cwd: "app" });
});

story("what the compiler starts in a sandboxed build is confined too", {
  "a.ml": 'print_string "built"',
  "shut/b": "b",
}, async (box) => {
  // OCAMLPARAM makes the compiler run a rewriter, as syntax that asks for one does.
  const acts = `echo >${box.path("written")}; cat ${box.path("shut/b")} >${box.path("copy")}`;
  const env = { OCAMLPARAM: `_,ppx=(${acts}) 2>/dev/null; cp` };
  const traces = () => [...Deno.readDirSync(box.dir)].map(({ name }) => name).sort();
  await box.prints("built", ["--sandbox", "--allow-write=.", "a.ml"], { env });
  assertEquals(traces(), ["a.ml", "shut"]);
  await box.prints("built", ["--preclean", "a.ml"], { env });
  assertEquals(traces(), ["a.ml", "copy", "shut", "written"]);
});

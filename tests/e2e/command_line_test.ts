import {
  assert,
  assertEquals,
  assertMatch,
  assertNotMatch,
  assertStringIncludes,
} from "@std/assert";
import { join } from "@std/path";
import { VERSION } from "../../lib/base/version.ts";
import { OPTION_NAMES } from "../../lib/command_line/options.ts";
import { cliDocs } from "../../scripts/write_cli_docs.ts";
import { Box, DK, lacks, ROOT, type RunOptions, story } from "../support/box.ts";

const SAYS = (text: string) => `let () = print_string "${text}"`;
const ARGS = 'let () = print_string (String.concat "|" (List.tl (Array.to_list Sys.argv)))';

async function config(box: Box, line: string, options?: RunOptions) {
  const { stdout, stderr } = await box.dk(
    ["--dump-config", ...line.split(" ").filter(Boolean)],
    options,
  );
  assert(stdout, stderr);
  return JSON.parse(stdout);
}

story("the manual's ways to name a script all run it", {
  "src/YouLibrary_Std/RunMe.ml": SAYS("me"),
  "src/OurStd_Std/ReadMe.ml": SAYS("read"),
  "src/OurTests_Std/Suite.ml": SAYS("suite"),
  "src/StdStd_Std/Rub.ml": SAYS("mine"),
  "test/Xy_Std/Hi.ml": SAYS("hi"),
}, async (box) => {
  await box.prints("me", ["StdStd_Std.Run", "YouLibrary_Std.RunMe"]);
  await box.prints("me", ["Run", "YouLibrary_Std.RunMe"]);
  await box.prints("read", ["Our.ReadMe"]);
  await box.prints("suite", ["OurTests.Suite"]);
  await box.prints("mine", ["Rub"]);
  await box.prints("hi", ["test/Xy_Std/Hi.ml"]);
});

story("a tool's version reaches the script", {
  "main.ml": `let () = Tr1Version.(Printf.printf "%s %d.%d " run_module major_version minor_version)
    ${ARGS}`,
}, async (box) => {
  await box.prints("StdStd_V2_3.Run 2.3 --|x", ["StdStd_V2_3.Run", "main.ml", "--", "x"]);
  await box.prints("DkRun_V0_2.Run 0.2 x", ["DkRun_V0_2.Run", "main.ml", "--", "x"]);
  await box.fails(123, ["StdStd_V9_9.Run", "main.ml"], [/V9_9/, /V0_2, .*V2_4/]);
});

story("an edited response file takes effect, even after warm runs", {
  "a.ml": ARGS,
  "b.ml": SAYS("b"),
  "options.rsp": "-q",
  "entry.rsp": "Run a.ml",
}, async (box) => {
  const args = ["@options.rsp", "@entry.rsp", "@x"];
  for (let run = 0; run < 2; run++) await box.prints("@x", args);
  box.write({ "entry.rsp": "Run a.ml 'a b'" });
  for (let run = 0; run < 2; run++) await box.prints("a b|@x", args);
  box.write({ "entry.rsp": "b.ml" });
  await box.prints("b", args);
});

story("a relative script is looked for in --pwd first, and a new one there is noticed", {
  "main.ml": SAYS("root"),
  "sub/other.txt": "",
}, async (box) => {
  const env = { DKCODER_PWD: box.path("sub") };
  for (let run = 0; run < 2; run++) await box.prints("root", ["main.ml"], { env });
  box.write({ "sub/main.ml": SAYS("sub") });
  await box.prints("sub", ["main.ml"], { env });
  await box.prints("root", ["--pwd", ".", "main.ml"], { env });
});

story("a script that starts dk elsewhere is not misled by its own variables", {
  "outer.ml": `let () = Sys.chdir Sys.argv.(1); exit (Sys.command Sys.argv.(2))`,
  "inner.ml": SAYS("wrong"),
  "plain/inner.ml": SAYS("inner"),
  "src/AcmeShop_Std/Main.ml": SAYS("first"),
  "other/src/AcmeShop_Std/Main.ml": SAYS("second"),
}, async (box) => {
  const env = { DKCODER_PWD: box.dir, DKCODER_PROJECT_DIR: box.dir };
  const dk = DK.map((word) => `'${word}'`).join(" ");
  await box.prints("inner", ["outer.ml", "plain", `${dk} inner.ml`], { env });
  await box.prints("first", ["outer.ml", "plain", `${dk} AcmeShop.Main`], { env });
  await box.prints("second", ["outer.ml", "other", `${dk} AcmeShop.Main`], { env });
});

story("mistakes get a status, a cure and no stack", { "main.ml": "", "lib/x": "" }, async (box) => {
  const cases: [string, number, RegExp][] = [
    ["Rnu main.ml", 124, /Did you mean "Run"/],
    ["sbom", 124, /Did you mean "SBOM"/],
    ["StdStd_V2_3.Exee main.ml", 124, /Did you mean "StdStd_V2_3.Exe"/],
    ["Ml.Inti", 124, /Did you mean "Ml.Init"/],
    ["Frobnicate", 124, /The tools are Run, REPL/],
    ["mian.ml", 123, /Did you mean "main.ml"/],
    ["Main", 123, /Did you mean "main.ml"/],
    ["lib", 123, /is a folder/],
    ["Run", 124, /Run needs a script/],
    ["-O ReleaseSmall main.ml", 124, /--optimize does not affect Run\n.*Exe/],
    ["--generator-dir x main.ml", 124, /--generator=dune/],
    ["--env-url-base x main.ml", 124, /StdStd_Env.Run/],
    ["StdStd_Env.Run main.ml", 124, /DKTOOL_ENV_URL_BASE/],
    ["--project-dir gone main.ml", 123, /"gone" does not exist/],
    ["--executable-name ./shop -Z", 124, /See "\.\/shop --help"/],
  ];
  for (const [line, code, pattern] of cases) {
    const { stderr, stdout } = await box.fails(code, line.split(" "), [pattern]);
    assertNotMatch(stderr, /^\s+at /m);
    assertEquals(stdout, "");
  }
});

story("options override variables, and --dump-config shows the outcome", {
  "a/x/keep": "",
  "b/dkproject.jsonc": '{"ocaml": "4.14", "backend": "native"}',
}, async (box) => {
  const env = {
    DKCODER_ARG0: "./dk",
    DKCODER_DATA_HOME: "data",
    DKCODER_PROJECT_DIR: box.path("b"),
    DKCODER_PWD: box.path("a"),
    DKCODER_TTY: "enable",
    DKTOOL_ENV_URL_BASE: "https://user:secret@example.org/dk",
    NO_COLOR: undefined,
  };
  const pick = (all: Record<string, unknown>) =>
    ["executableName", "dataHome", "youDirs", "pwd", "envUrlBase", "backend", "log"].map((key) =>
      all[key]
    );
  assertEquals(pick(await config(box, "StdStd_Env.RunQuiet", { env })), [
    "./dk",
    box.path("a/data"),
    [box.path("b/src")],
    box.path("a"),
    "https://***@example.org/dk",
    "native",
    { level: "ERROR", color: true, tty: true },
  ]);
  const line = "--executable-name=e --pwd=b --data-home=d --project-dir=a --you-dir=x --tty=0 " +
    "--env-url-base=a -l ERROR -l DEBUG StdStd_Env.Run";
  assertEquals(pick(await config(box, line, { env })), [
    "e",
    box.path("b/d"),
    [box.path("a/x")],
    box.path("b"),
    `file://${box.path("a")}`,
    "auto",
    { level: "DEBUG", color: false, tty: false },
  ]);
  assertEquals((await config(box, "--allow-read=a,b,,c --allow-run=git,./x --deny-net")).policy, {
    sandbox: false,
    allow: { read: [box.path("a"), box.path("b,c")], run: ["git", box.path("x")] },
    deny: { net: true },
    allowImport: null,
    allowInsecureHttp: false,
  });
});

story("colour follows --color, the terminal and NO_COLOR", {}, async (box) => {
  const cases: [string[], string | undefined, boolean][] = [
    [["--tty=1"], undefined, true],
    [["--tty=1"], "1", false],
    [["--color=always"], "1", true],
    [["--tty=1", "--color=never"], undefined, false],
  ];
  for (const [options, NO_COLOR, want] of cases) {
    const { stderr } = await box.dk([...options, "gone.ml"], { env: { NO_COLOR } });
    assertEquals(stderr.includes("\x1b["), want, options.join(" "));
  }
});

story("the log levels decide what is said", {
  "main.ml": "let () = print_int Dep.v",
  "dep.ml": "let v = 1",
  "dkproject.jsonc": '{"theme": 1}',
}, async (box) => {
  const said = async (line: string) =>
    (await box.prints("1", [...line.split(" "), "main.ml"])).stderr;
  assertEquals(await said("-q -l DEBUG --tool-log-level DEBUG"), "");
  assertMatch(await said("-l WARNING"), /^warning: .*dkproject.jsonc:1:2: Unknown key "theme"/);
  assertEquals(await said("-l DEBUG --tool-log-level ERROR"), "");
  assertMatch(await said("--tool-log-level DEBUG --preclean"), /^debug: run .*ocamlc/m);
  assertMatch(await said("--tool-debug-solver"), /Dep.*ZzZz_Zz\.Dep/);
});

story("--preclean compiles again what is up to date", { "main.ml": SAYS("ok") }, async (box) => {
  for (let run = 0; run < 2; run++) {
    const { stderr } = await box.prints("ok", ["--preclean", "--explain", "main.ml"]);
    assertMatch(stderr, /^compile main\.ml: /m);
  }
});

story("help comes in each format, for dk and for one tool", {}, async (box) => {
  const help = async (line: string, env = {}) => (await box.dk(line.split(" "), { env })).stdout;
  const plain = await help("--help", { DKCODER_ARG0: "./shop" });
  for (const name of OPTION_NAMES) {
    assertMatch(plain, new RegExp(`^ {4}(-.*, )?--${name}(\\W|$)`, "m"));
  }
  assertStringIncludes(plain, "./shop [OPTION]... ENTRY");
  assertMatch(await help("--man-format=groff"), /^\.TH "DK" 1/);
  assertMatch(await help("--help=pager", { MANPAGER: "sed s/^/:/" }), /^:NAME\n/);
  const gc = await help("gc --help");
  assertMatch(gc, /gc clear[^]*--max-size/);
  assertNotMatch(gc, /--optimize/);
  assertEquals(await help("--version"), `${VERSION}\n`);
});

Deno.test({
  name: "groff sets the man page without a warning",
  ignore: lacks("groff"),
  async fn() {
    using box = new Box();
    const { stdout: stdin } = await box.dk(["--help=groff"]);
    const { stdout, stderr } = await box.exec(["groff", "-man", "-ww", "-Tascii", "-P-cbou"], {
      stdin,
    });
    assertEquals(stderr, "");
    assertStringIncludes(stdout, "<LocalAppData>\\Programs\\DkCoder");
  },
});

Deno.test("docs/cli.md is what scripts/write_cli_docs.ts writes", () => {
  assertEquals(Deno.readTextFileSync(join(ROOT, "docs/cli.md")), cliDocs());
});

story("--dump-config hides the whole of each password, and nothing else", {
  "dkproject.jsonc": JSON.stringify({
    remoteCache: "https://me:p@ss@example.org:80/a@b",
    libraries: {
      AcmeMaps_Std: { url: "https://@DKML_TARGET_ABI@.example.org/m" },
      $comment: "ssh://a:one@example.org/x or https://b:t/wo@example.org/y",
    },
  }),
}, async (box) => {
  const { remoteCache, libraries } = (await config(box, "Run")).project;
  assertEquals([remoteCache, libraries.AcmeMaps_Std.url, libraries.$comment], [
    "https://***@example.org:80/a@b",
    "https://@DKML_TARGET_ABI@.example.org/m",
    "ssh://***@example.org/x or https://***@example.org/y",
  ]);
});

import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { DkError, UsageError } from "../../lib/base/errors.ts";
import { OPTION_NAMES, OPTIONS } from "../../lib/command_line/options.ts";
import { parseArguments } from "../../lib/command_line/parse_arguments.ts";

function parse(line: string | string[], files: Record<string, string> = {}) {
  return parseArguments(typeof line === "string" ? line.split(" ") : line, {
    options: {},
    expand: ({ text }) =>
      Promise.resolve(files[text]?.split(" ").map((word) => ({ text: word, from: [text] })) ?? []),
  });
}

async function refusal(line: string) {
  const error = await assertRejects(() => parse(line), UsageError);
  return `${error.message} / ${error.hint}`;
}

Deno.test("a value is read in each of cmdliner's forms", async () => {
  const forms = "--log-level=DEBUG,--log-level DEBUG,-lDEBUG,-l DEBUG,--log DEBUG,-l debug,-l D";
  for (const form of forms.split(",")) {
    assertEquals((await parse(`${form} a.ml`)).options, { "log-level": ["DEBUG"] }, form);
  }
  assertEquals((await parse("-qlINFO a.ml")).options, { quiet: [""], "log-level": ["INFO"] });
  assertEquals((await parse("--struct=a=b")).options, { struct: ["a=b"] });
});

Deno.test("no new option makes a prefix of the original's ambiguous", async () => {
  assertEquals((await parse("--o Debug --gen dune --f false --pre")).options, {
    optimize: ["Debug"],
    generator: ["dune"],
    "fixed-length-modules": ["false"],
    preclean: [""],
  });
  assertStringIncludes(await refusal("--pr a.ml"), "--project-dir, --preclean");
  assertStringIncludes(await refusal("--wat a.ml"), 'Did you mean "--watch"?');
});

Deno.test("an optional value does not swallow the script", async () => {
  const { options, entry } = await parse("--allow-read --allow-net=a,b main.ml");
  assertEquals([options, entry], [{ "allow-read": [""], "allow-net": ["a,b"] }, "main.ml"]);
  assertEquals((await parse("--help plain")).options, { help: ["plain"] });
});

Deno.test("a faulty option is named with its cure", async () => {
  const cases = {
    "--precleen a.ml": 'Did you mean "--preclean"?',
    "-version": 'Did you mean "--version"?',
    "-help": 'Did you mean "--help"?',
    "-x": 'Unknown option "-x"',
    "--constructor": "Unknown option",
    "--you-dir": "needs a value",
    "--you-dir= a.ml": "needs a value",
    "--you-dir -q a.ml": "--you-dir=DIR",
    "--preclean=yes": "takes no value",
    "-O Release": "Debug, ReleaseSmall, ReleaseWithDebugInfo",
    "--color=never --color=always": "cannot be repeated",
    "Exe a.ml b.ml": 'Unexpected argument "b.ml"',
  };
  for (const [line, want] of Object.entries(cases)) assertStringIncludes(await refusal(line), want);
});

Deno.test("the four forms, and those of older projects, give tool, entry and arguments", async () => {
  const cases = {
    "Our.ReadMe x": [undefined, "Our.ReadMe", ["x"]],
    "-- a.ml -- x": [undefined, "a.ml", ["--", "x"]],
    "Run gc": ["Run", "gc", []],
    "-q Run -l INFO -- -a.ml -q": ["Run", "-a.ml", ["-q"]],
    "StdStd_Std.SBOM": ["SBOM", undefined, []],
    "Graph a.ml --format dot": ["Graph", "a.ml", []],
    "gc clear -n": ["gc", undefined, ["clear"]],
    "-U x Run -- Run -q": ["Run", undefined, ["Run", "-q"]],
    "-l ERROR Run Ml.Exec --merlin -- prog -q": ["Ml.Exec", undefined, ["prog", "-q"]],
    "Run -- DkDev_Std.Exec -- prog": ["Ml.Exec", undefined, ["prog"]],
    "DkRun_V0_2.Run -- Aa.B --serve": ["Run", "Aa.B", ["--serve"]],
    "DkRun_V0_2.Run -- Aa.B -- x": ["Run", "Aa.B", ["--", "x"]],
    "DkRun_V2_2.Run Aa.B -- --serve": ["Run", "Aa.B", ["--serve"]],
    "StdStd_V2_3.Run Aa.B -- --serve": ["Run", "Aa.B", ["--", "--serve"]],
    "DkRun_Project.Run repl -- Aa.B": ["REPL", "Aa.B", []],
    "DkRun_Env.RunQuiet sbom": ["SBOM", undefined, []],
    "Run repl": ["Run", "repl", []],
  };
  for (const [line, want] of Object.entries(cases)) {
    const { tool, entry, args } = await parse(line);
    assertEquals([tool?.name, entry, args], want, line);
  }
});

Deno.test("an unknown version lists the known ones, and is no usage error", async () => {
  const error = await assertRejects(() => parse("StdStd_V2_9.Run a.ml"), DkError, "V2_9");
  assert(!(error instanceof UsageError));
  assertStringIncludes(error.hint!, "Std, Env, V0_2");
});

Deno.test("the warm prefix ends where the script's typed arguments start", async () => {
  const files = { "@entry": "-q a.ml", "@args": "a.ml x" };
  const prefix = async (line: string) => (await parse(line, files)).prefix;
  assertEquals(await prefix("-q Run a.ml x y"), { length: 3, open: true });
  assertEquals(await prefix("@entry x"), { length: 1, open: true });
  assertEquals(await prefix("@args y"), undefined);
  assertEquals(await prefix("-U x"), { length: 2, open: false });
  assertEquals(await prefix("-U x -- y"), { length: 3, open: true });
  assertEquals(await prefix("DkRun_V2_2.Run a.ml"), { length: 2, open: false });
  assertEquals(await prefix("DkRun_V2_2.Run a.ml x"), undefined);
});

const word = fc.oneof(
  fc.string(),
  fc.constantFrom("--", "-", "-q", "-U", "@x", "gc", "Run", "Exe", "a.ml", "DkRun_V2_2.Run"),
  fc.constantFrom(...OPTION_NAMES.map((name) => `--${name}`)),
);

Deno.test("whatever follows the entry reaches the script unchanged", () =>
  fc.assert(fc.asyncProperty(fc.array(word), async (args) => {
    assertEquals((await parse(["-q", "a.ml", ...args])).args, args);
  })));

Deno.test("any words give an invocation whose prefix is true, or a reported error", () =>
  fc.assert(
    fc.asyncProperty(fc.array(word, { maxLength: 6 }), async (words) => {
      const result = await parse(words).catch((error) => assert(error instanceof DkError, error));
      if (result?.prefix) assertEquals(words.slice(result.prefix.length), result.args);
    }),
    { numRuns: 2000 },
  ));

Deno.test("no two options share a letter", () => {
  const letters = Object.values(OPTIONS).flatMap(({ short }) => short ?? []);
  assertEquals(letters, [...new Set(letters)]);
});

import { assert, assertEquals, assertMatch } from "@std/assert";
import { dirname, join } from "@std/path";
import { barePath } from "../support/bare_path.ts";
import { DK, ROOT, story } from "../support/box.ts";

// Bundling downloads esbuild, so it is tested among the slow tests.
const NO_BUNDLE = "--deny-net";

story("where dk cannot be bundled, a project names it and says so", {}, async (box) => {
  const { stderr } = await box.prints("", [NO_BUNDLE, "Ml.Init", "Zoë's shop"]);
  assertMatch(stderr, /warning: Bundling.*\n.*--update[^]*Try it: .*dk'? ZoeShop\.Main\n$/);
  const env = { PATH: `${dirname(Deno.execPath())}:${box.env.PATH}` };
  assertEquals(await box.exec([box.path("Zoë's shop/dk"), "ZoeShop.Main"], { env }), {
    code: 0,
    stdout: "Hello from ZoeShop_Std.Main\n",
    stderr: "",
  });
});

const MINE = {
  "dk": "mine",
  ".gitignore": "_build\r\n",
  "dkproject.jsonc": '{"sources": {"you": ["ops"]}}',
};

story("Ml.Init overwrites nothing, and says what the user's rules lack", MINE, async (box) => {
  Deno.symlinkSync("elsewhere", box.path("dk.cmd"));
  const { stderr } = await box.prints("", ["Run", "Ml.Init"]);
  assertMatch(stderr, /Kept \.gitignore; add these lines to it:\n(.*\n)* +\/target\//);
  assert(!stderr.includes("_build"));
  for (const [name, text] of Object.entries(MINE)) assertEquals(box.read(name), text);
  assertMatch(box.read("ops/OurWork_Std/Main.ml"), /Hello/);
  assert(!(await box.prints("", ["Ml.Init"])).stderr.includes("Wrote"));
  assert([...Deno.readDirSync(box.dir)].every(({ name }) => name !== "elsewhere"));
});

story("wrappers name a dk inside their project by a relative path", {}, async (box) => {
  Deno.mkdirSync(box.path("tool"));
  const own = ["cli.ts", "deno.json", "deno.lock", "dk", "dk.cmd", "lib"];
  await box.exec(["cp", "-r", ...own.map((name) => join(ROOT, name)), "tool"]);
  await box.exec(DK.with(-1, "tool/cli.ts").concat("Ml.Init"));
  assertMatch(box.read("dk"), /^dk_launcher='tool\/cli\.ts'$/m);
  assertMatch(box.read("dk.cmd"), /^set "dk_launcher=tool\/cli\.ts"\r\n/m);
});

story("Ml.Exec runs a program with the toolchain at hand", {}, async (box) => {
  const { stdout: version } = await box.exec(["ocamlc", "-version"]);
  await box.prints(version, ["-l", "ERROR", "Run", "Ml.Exec", "--", "ocamlc", "-version"]);
  await box.fails(5, ["Ml.Exec", "sh", "-c", "exit 5"], []);
  await box.fails(123, ["Ml.Exec", "--", "no-such-program"], [/no-such-program/]);
  await box.fails(124, ["Ml.Exec"], [/needs a program/]);
});

story("Ml.Exec finds the Deno that runs dk", {}, async (box) => {
  const env = { PATH: barePath(box, ["ocamlc", "ocamlrun"]) };
  await box.prints(`deno ${Deno.version.deno}\n`, ["Ml.Exec", "--", "deno", "-V"], { env });
});

story("Ml.Exec --merlin writes the editor's files first, even for a broken script", {
  "src/AcmeShop_Std/Main.ml": "let x : int = Rate.name",
  "src/AcmeShop_Std/Rate.ml": 'let name = "x"',
}, async (box) => {
  await box.fails(1, ["Ml.Exec", "--", "test", "-f", ".merlin"], []);
  await box.prints("", ["Ml.Exec", "--merlin", "--", "test", "-f", ".merlin"]);
});

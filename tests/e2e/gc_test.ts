import { assert, assertEquals, assertMatch, assertNotMatch, assertThrows } from "@std/assert";
import { dirname, join } from "@std/path";
import { storeLockOf } from "../../lib/base/data_home.ts";
import { UsageError } from "../../lib/base/errors.ts";
import { lock } from "../../lib/base/lock.ts";
import { parseAge, parseSize } from "../../lib/tools/gc/limits.ts";
import { type Box, DK, story } from "../support/box.ts";
import { warmUp } from "../support/warm.ts";

const SCRIPTS = {
  "old.ml": 'let () = print_string "old"',
  "new.ml": "let () = print_string Dep.v",
  "dep.ml": 'let v = "new"',
};

function* filesUnder(dir: string): Generator<string> {
  for (const { name, isDirectory } of Deno.readDirSync(dir)) {
    if (isDirectory) yield* filesUnder(join(dir, name));
    yield join(dir, name);
  }
}

function contents(box: Box) {
  return [...filesUnder(box.home)].filter((path) =>
    Deno.statSync(path).isFile && !path.includes("/locks/")
  )
    .map((path) => path.slice(box.home.length + 1)).sort();
}

function age(box: Box, days: number) {
  const then = new Date(Date.now() - days * 86_400_000);
  for (const path of filesUnder(box.home)) Deno.utimeSync(path, then, then);
}

function plant(box: Box, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(box.home, name)), { recursive: true });
    Deno.writeTextFileSync(join(box.home, name), text);
  }
}

async function compiles(box: Box, name: string) {
  const { stderr } = await box.prints(name, ["--explain", `${name}.ml`]);
  return /^(compile|link) /m.test(stderr);
}

story(
  "gc drops what has long been unused, and looking does not count as use",
  SCRIPTS,
  async (box) => {
    await box.prints("old", ["old.ml"]);
    age(box, 20);
    const before = contents(box);
    await box.prints("", ["gc"]);
    assertMatch((await box.dk(["gc", "-n", "--older-than=2w"])).stdout, /^Would free [1-9]/);
    assertEquals(contents(box), before);
    await box.prints("", ["gc", "--older-than", "2w"]);
    assertEquals(contents(box), []);

    await box.prints("old", ["old.ml"]);
    age(box, 40);
    await box.prints("new", ["new.ml"]);
    await box.prints("", ["gc"]);
    await box.prints("new", ["new.ml"]);
    assert(await compiles(box, "old"));
  },
);

story(
  "a script that only ever runs warm keeps all that it was built from",
  SCRIPTS,
  async (box) => {
    for (const script of ["old.ml", "new.ml"]) await warmUp(box, [script]);
    age(box, 40);
    for (const name of contents(box).filter((name) => name.endsWith(".run"))) {
      const path = join(box.home, name);
      const used = Deno.readTextFileSync(path).includes("/new.ml") ? new Date() : new Date(0);
      Deno.utimeSync(path, used, new Date(0));
    }
    await box.prints("", ["gc"]);
    assertEquals([await compiles(box, "new"), await compiles(box, "old")], [false, true]);
  },
);

story("a size cap drops the least recently used first", SCRIPTS, async (box) => {
  const old = `dk-1/libraries/AcmeOld_Std-${"0".repeat(40)}/files/A.ml`;
  plant(box, { [old]: " ".repeat(5 << 20) });
  age(box, 2);
  await box.prints("new", ["new.ml"]);
  assertMatch(
    (await box.dk(["gc", "report"])).stdout,
    /^ +5\.0 MiB {2}libraries: .*\n.* AcmeOld_Std/,
  );
  await box.prints("", ["gc", "--max-size=5M"]);
  assert(!contents(box).includes(old));
  assert(!await compiles(box, "new"));
  await box.prints("", ["gc", "--max-size=0"]);
  assertEquals(contents(box), []);
});

story("gc clear leaves all that dk did not write or cannot make again", SCRIPTS, async (box) => {
  const kept = [
    "dk-1/keys/key",
    "dk-1/values/notes.txt",
    "thesis.tex",
    "tmp/a",
    `values/${"a".repeat(64)}`,
  ];
  plant(
    box,
    Object.fromEntries([...kept, "dk-1/toolchains/tool-x/bin/x"].map((name) => [name, "x"])),
  );
  Deno.symlinkSync(box.dir, join(box.home, "dk-1/toolchains/tool-x/link"));
  await box.prints("new", ["new.ml"]);
  await box.prints("", ["-U", "()"]);
  await box.prints("", ["gc", "clear"]);
  assertEquals(contents(box), kept);
  assert(await compiles(box, "new"));
});

story("gc neither waits for a build nor takes anything from it", SCRIPTS, async (box) => {
  await box.prints("old", ["old.ml"]);
  const before = contents(box);
  using _build = await lock(storeLockOf(box.home), { shared: true, waitingFor: "nothing" });
  await box.fails(0, ["gc", "clear"], [/a build is using/]);
  assertEquals(contents(box), before);
});

story("a running script keeps its assets and its backtraces through gc clear", {
  "src/AcmeShop_Std/assets__/a.txt": "asset",
  "src/AcmeShop_Std/Main.ml": `let dir = Tr1Assets.LocalDir.v ()
let () = print_endline "started"; ignore (read_line ())
let () = failwith (input_line (open_in (Filename.concat dir "a.txt")))`,
}, async (box) => {
  const child = box.spawn([...DK, "AcmeShop.Main"]);
  const output = child.stdout.getReader();
  await output.read();
  const { stderr } = await box.prints("", ["gc", "clear"]);
  await new Blob(["\n"]).stream().pipeTo(child.stdin);
  assertMatch(await new Response(child.stderr).text(), /Failure\("asset"\)[^]*Main\.ml", line 3/);
  await Promise.all([child.status, output.cancel()]);
  assertMatch(stderr, /Kept .* that running scripts may need/);
  assertNotMatch((await box.prints("", ["gc", "clear"])).stderr, /Kept/);
  assertEquals(contents(box), []);
});

story("gc refuses what it does not understand, and makes no data home", {}, async (box) => {
  await box.fails(124, ["gc", "claer"], [/Did you mean "clear"/]);
  await box.fails(124, ["gc", "clear", "--max-size=1G"], [/--max-size does not affect/]);
  await box.prints("", ["gc"]);
  assertThrows(() => Deno.statSync(box.home), Deno.errors.NotFound);
});

Deno.test("ages and sizes are read as people write them", () => {
  assertEquals(["0", "90s", "1.5h", "2 days", "1w"].map(parseAge), [0, 9e4, 54e5, 1728e5, 6048e5]);
  assertEquals(["7", "2k", "1.5 MB", "1GiB"].map(parseSize), [7, 2048, 1.5 * 2 ** 20, 2 ** 30]);
  for (const text of ["30", "-1d", "1M", "1 month"]) assertThrows(() => parseAge(text), UsageError);
  for (const text of ["big", "1,5G", "3x"]) assertThrows(() => parseSize(text), UsageError);
});

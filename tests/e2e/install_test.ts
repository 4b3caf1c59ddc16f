import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { statIfExists } from "../../lib/base/files.ts";
import { story } from "../support/box.ts";

const COUNT = { "app/word_count.ml": "let () = print_int (Array.length Sys.argv - 1)" };

story("a command is installed, listed, replaced and removed", COUNT, async (box) => {
  Object.assign(box.env, { HOME: box.path("my home"), XDG_BIN_HOME: undefined });
  const file = box.path("my home/.local/bin/word_count");
  assertMatch((await box.prints("", ["Install"])).stderr, /No commands are installed/);
  const { stderr } = await box.prints("", ["Install", "app/word_count.ml"]);
  assertMatch(stderr, /is not on PATH\n.*export PATH='.*my home\/.local\/bin':"\$PATH"/);

  // It needs no data home, and dk knows its own command without one.
  Deno.removeSync(box.home, { recursive: true });
  assertEquals((await box.exec(["env", "-i", file, "a", "b"])).stdout, "2");
  box.env.PATH += `:${box.path("my home/.local/bin")}/`;
  box.write({ "other.ml": 'let () = print_string "other"' });
  const again = await box.prints("", ["--name", "word_count", "Install", "other.ml"]);
  assertMatch(again.stderr, /in place of .*word_count\.ml/);
  assertNotMatch(again.stderr, /PATH/);
  assertEquals((await box.exec([file])).stdout, "other");
  await box.prints(`word_count  ${box.path("other.ml")}\n`, ["Install"]);

  await box.fails(123, ["Uninstall", "word_count", "word_cuont"], [/mean word_count/]);
  await box.prints("", ["Uninstall", "word_count"]);
  assertEquals(statIfExists(file), undefined);
  await box.prints("", ["Install"]);
});

story("what dk did not write is neither replaced nor removed", {
  ...COUNT,
  "bad.ml": "let () = 1",
  "bin/mine": "precious",
}, async (box) => {
  box.env.XDG_BIN_HOME = box.path("bin");
  const install = (
    name: string,
    script = "app/word_count.ml",
  ) => ["--name", name, "Install", script];
  Deno.symlinkSync("absent", box.path("bin/dangling"));
  for (const name of ["mine", "dangling"]) {
    await box.fails(123, install(name), [/Will not replace .* which dk did not write/]);
    await box.fails(123, ["Uninstall", name], [/has installed no command/]);
  }
  await box.prints("", install("wc2"));
  await box.fails(123, install("wc2", "bad.ml"), [/bad\.ml", line 1/]);
  assertEquals((await box.exec(["bin/wc2"])).stdout, "0");

  box.write({ "bin/wc2": "changed" });
  await box.prints(`wc2  ${box.path("app/word_count.ml")} (changed since)\n`, ["Install"]);
  await box.fails(123, install("wc2"), [/Will not replace/]);
  await box.fails(123, ["Uninstall", "wc2"], [/Kept .*wc2/]);
  for (const record of ["", "{", "[]", '{"version":2,"script":"","sha256":[]}', "\ufeff{}"]) {
    box.write({ "bin/.dk-installed/mine.json": record });
    await box.prints("", ["Install"]);
  }
  assertEquals([box.read("bin/mine"), box.read("bin/wc2")], ["precious", "changed"]);
});

story("a name must be a plain one", COUNT, async (box) => {
  box.env.XDG_BIN_HOME = box.path("bin");
  for (const name of ["../up", "a b", ".dk-installed", "x".repeat(300)]) {
    await box.fails(124, [`--name=${name}`, "Install", "app/word_count.ml"], [/not the name of/]);
  }
  await box.fails(124, ["Uninstall", "../up"], [/not the name of a command/]);
  await box.fails(124, ["Uninstall"], [/needs the name/]);
  await box.fails(124, ["--name", "x", "Install"], [/needs a script/]);
  await box.fails(124, ["-U", "print_int 1", "Install"], [/needs a name/]);
  assertEquals(statIfExists(box.path("bin")), undefined);
});

import { assertEquals } from "@std/assert";
import { sharedStory } from "../bundled/shared_story.ts";
import { type Box, until } from "../support/box.ts";

const names = (box: Box, folder = ".") =>
  [...Deno.readDirSync(box.path(folder))].map(({ name }) => name).sort();
const modeOf = (box: Box, name: string) => Deno.statSync(box.path(name)).mode & 0o7777;
const RM = ["DkFs_C99.Path", "rm"];

sharedStory("Path rm needs --recurse for a folder and --force for what is missing", {
  "tree/deep/file": "",
  "file": "",
}, async (box) => {
  await box.fails(123, [...RM, "tree", "absent", "file"], [/tree: .*recurse/, /absent: No such/]);
  assertEquals(names(box), ["tree"]);
  Deno.chmodSync(box.path("tree/deep"), 0o500);
  await box.prints("", [...RM, "--recurse", "--force", "tree/", "absent"]);
  assertEquals(names(box), []);
  await box.fails(124, [...RM, ""], [/invalid path/]);
});

sharedStory("Path rm follows no link, and refuses . and ..", {
  "kept/inner/file": "",
  "tree/file": "",
}, async (box) => {
  for (const link of ["link", "slashed", "tree/link"]) {
    Deno.symlinkSync(box.path("kept"), box.path(link));
  }
  Deno.symlinkSync("absent", box.path("broken"));
  await box.prints("", [...RM, "-r", "link", "slashed/", "tree", "broken"]);
  for (const path of ["kept/.", "kept/inner/../", "./"]) {
    await box.fails(123, [...RM, "-rf", path], [/never removed/]);
  }
  assertEquals([names(box), names(box, "kept/inner")], [["kept"], ["file"]]);
});

sharedStory("--kill ends the holders of the files, and nobody else", {
  "tree/held": "",
  "tree-two/held": "",
}, async (box) => {
  const hold = (script: string) => box.spawn(["sh", "-c", `${script}; exec cat`]);
  const holders = [
    hold("exec 3<tree/held; : >a"),
    hold("trap '' TERM; exec 3<tree/held; : >b"),
    hold("exec 3<tree-two/held; : >c; cd tree"),
  ];
  await until(() => names(box).length === 5, "the holders");
  // This process holds the file too, and is spared because it started the command.
  using _held = Deno.openSync(box.path("tree/held"));
  await box.prints("", [...RM, "--recurse", "--kill", "tree"]);
  const ends = holders.map((child) => child.stdin.close().then(() => child.output()));
  const signals = (await Promise.all(ends)).map(({ signal }) => signal);
  assertEquals(signals, ["SIGTERM", "SIGKILL", null]);
  assertEquals(names(box), ["a", "b", "c", "tree-two"]);
});

sharedStory("Dir makes and removes folders, and only folders", { file: "" }, async (box) => {
  await box.prints("", ["DkFs_C99.Dir", "mkdir", "--mode=770", "a/b/c/", "d", "d"]);
  assertEquals([names(box, "a/b"), modeOf(box, "a/b/c")], [["c"], 0o770]);
  await box.fails(123, ["DkFs_C99.Dir", "mkdir", "file/x"], [/file: File exists/]);
  await box.fails(124, ["DkFs_C99.Dir", "mkdir", "--mode=9", "x"], [/octal/]);
  await box.fails(123, ["DkFs_C99.Dir", "rm", "a", "file", "x"], [/Not a folder/, /x: No such/]);
  await box.prints("", ["DkFs_C99.Dir", "rm", "--force", "a", "d"]);
  assertEquals(names(box), ["file"]);
});

sharedStory("File copies bytes and permissions, and a failure keeps the destination", {
  "tool": "x\r\n\0".repeat(50_000),
  "main.ml": `let () = Result.get_ok
  (DkFs_C99.File.copy ~mode:0o600 ~src:(Fpath.v "tool") ~dest:(Fpath.v "private") ())`,
}, async (box) => {
  const content = box.read("tool"), copy = ["DkFs_C99.File", "copy"];
  Deno.chmodSync(box.path("tool"), 0o751);
  await box.prints("", [...copy, "tool", "new/copy"]);
  await box.prints("", [...copy, "tool", "./tool"]);
  await box.prints("", ["main.ml"]);
  await box.fails(123, [...copy, "absent", "new/copy"], [/absent: No such/]);
  await box.fails(123, [...copy, "new", "new/copy"], [/new: Is a folder/]);
  await box.fails(123, [...copy, "tool", "new"], [/name the file/]);
  for (const name of ["tool", "new/copy", "private"]) assertEquals(box.read(name), content);
  assertEquals([modeOf(box, "new/copy"), modeOf(box, "private")], [0o751, 0o600]);
  assertEquals(names(box, "new"), ["copy"]);
});

import { assertEquals, assertMatch } from "@std/assert";
import { story } from "../support/box.ts";
import { Site } from "../support/site.ts";
import { warmUp } from "../support/warm.ts";

const says = (text: string) => `let () = print_string "${text}"`;

story("a tool's lower-case name gives way to a file, also after a warm run", {
  "main.ml": says("main"),
  "check/keep": "",
}, async (box) => {
  await box.prints("", ["check", "main.ml"]);
  await warmUp(box, ["run", "main.ml"]);
  box.write({ run: says("file"), Install: says("mine"), Check: says("never") });
  await box.prints("file", ["run", "main.ml"]);
  await box.prints("mine", ["Install"]);
  await box.prints("", ["Check", "main.ml"]);
});

story("a project's own module wins over the name of a newer tool, or over an alias", {
  "src/StdStd_Std/Image.ml": says("image"),
  "src/DkStd_Std/Project/Init.ml": says("own init"),
}, async (box) => {
  await box.prints("image", ["Image"]);
  await box.prints("own init", ["DkStd_Std.Project.Init"]);
  await box.prints("own init", ["Run", "DkStd_Std.Project.Init"]);
});

story("a script comes from standard input or from an allowed URL", {}, async (box) => {
  const script = '#!/usr/bin/env dk\n#require "str";;\nprint_string (Str.quote Sys.argv.(1))';
  await box.prints("--a", ["-", "--a"], { stdin: script });
  await box.fails(123, ["-"], [/"<stdin>", line 3/], { stdin: '\n\nlet x : int = "a"' });
  await box.fails(124, ["--watch", "-"], [/cannot take a script from standard input/]);
  await using site = new Site();
  site.pages.set("/x.ml", script);
  const run = ["--allow-insecure-http", `${site.url}/x.ml`, "b"];
  await box.fails(123, run, [/--allow-import/]);
  assertEquals(site.requests, []);
  await box.prints("b", [`--allow-import=${site.host}`, ...run]);
});

story("dk alone prints a short guide", {}, async (box) => {
  const { stdout, stderr } = await box.fails(124, [], [/dk hello\.ml/, /dk test/]);
  assertEquals(stdout, "");
  assertMatch(stderr, /^(.*\n){5,16}$/);
});

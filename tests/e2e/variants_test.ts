import { assertEquals, assertNotMatch } from "@std/assert";
import { story } from "../support/box.ts";

const MAIN = { "main.ml": "let () = print_string Shell.name" };

story("the most specific variant is the module, and a plain file wins over all", {
  ...MAIN,
  "shell.mli": "val name : string",
  "shell.default.ml": 'let name = "default"',
  "shell.windows.ml": "let name = No_such_module.name",
  "shell.backup.ml": 'let () = print_string "a script"',
}, async (box) => {
  await box.prints("default", ["main.ml"]);
  box.write({ "shell.unix.ml": 'let name = "unix"', "shell.linux.ml": 'let name = "linux"' });
  await box.prints("linux", ["main.ml"]);
  await box.prints("a script", ["shell.backup.ml"]);
  box.write({ "shell.ocaml4.ml": 'let name = "4"', "shell.ocaml5.ml": 'let name = "5"' });
  await box.fails(123, ["main.ml"], [/Both .*shell\.linux\.ml" and .*shell\.ocaml\d\.ml"/]);
  box.write({ "shell.ml": 'let name = "plain"' });
  assertEquals((await box.fails(0, ["main.ml"], [/ignores shell\.default\.ml/])).stdout, "plain");
});

story("a module with no variant for this system says which it has", {
  ...MAIN,
  "shell.windows.ml": 'let name = "cmd"',
}, async (box) => {
  await box.fails(123, ["main.ml"], [/no variant for linux.*only shell\.windows\.ml/]);
  box.write({ "shell.mli": "val name : string" });
  await box.fails(123, ["main.ml"], [/no variant for linux.*only shell\.windows\.ml/]);
});

story("Check covers other systems' variants, where their packages can be had", {
  "src/AcmeShop_Std/Main.ml": "let () = print_string Shell.name",
  "src/AcmeShop_Std/Posix_only.ml": "let n = Signals.n",
  "src/AcmeShop_Std/Signals.unix.ml": "let n = 1",
  "src/AcmeShop_Std/Shell.unix.ml": 'let name = "sh"',
  "src/AcmeShop_Std/Shell.macos.ml": '#require "no-such-package";;\nlet name = "zsh"',
  "src/AcmeShop_Std/Shell.windows.ml": "let name : string = 1",
}, async (box) => {
  await box.prints("sh", ["--offline", "AcmeShop.Main"]);
  const { stderr } = await box.fails(123, ["--offline", "Check"], [
    /Shell\.windows\.ml", line 1/,
    /for windows/,
    /code for macos is not checked/,
  ]);
  assertNotMatch(stderr, /Signals/);
  box.write({ "src/AcmeShop_Std/Shell.windows.ml": 'let name = "cmd"' });
  await box.prints("", ["--offline", "Check"]);
});

story("generators that need each other's output are a cycle with its steps", {
  "egg.gen.ml": "let () = print_string Helper.text",
  "helper.ml": "let text = Hen.text",
  "hen.gen.ml": "let () = print_string Egg.text",
  "main.ml": "let () = print_string Egg.text",
}, async (box) => {
  await box.fails(123, ["main.ml"], [
    /cycle:\n.*egg\.gen\.ml needs Hen.*\n.*hen\.gen\.ml needs Egg/,
  ]);
  box.write({ "hen.gen.ml": 'let () = print_string "\\nlet text : string = 1"' });
  await box.fails(123, ["main.ml"], [/hen\.gen\.ml", line 2/, /2 \| let text : string = 1/]);
});

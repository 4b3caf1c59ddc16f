// A project carries its dk. Deno downloads esbuild to bundle that.

import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { dirname, join } from "@std/path";
import { succeed } from "../release/use_dk.ts";
import { Box, lacks, ROOT, until } from "../support/box.ts";

const GIT = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"];
const HELLO = "Hello from AcmeShop_Std.Main\n";

Deno.test("a project carries its dk", { ignore: lacks("git", "strace") }, async (test) => {
  using box = new Box({ "package.json": "{ broken", "deno.json": "{ broken" });
  box.env.PATH = `${dirname(Deno.execPath())}:${box.env.PATH}`;
  await box.prints("", ["init", "acme-shop"]);
  for (const command of ["init -q", "add -A", "commit -qm Start", "clone -q . ../clone"]) {
    await succeed(box, [...GIT, ...command.split(" ")], { cwd: "acme-shop" });
  }
  const elsewhere = { env: { DENO_DIR: join(box.root, "empty") } };
  const inClone = (...args: string[]) => box.exec([box.path("clone/dk"), ...args], elsewhere);

  await test.step("a clone has no path of this machine, and needs only Deno", async () => {
    const { stdout } = await succeed(box, ["git", "ls-files"], { cwd: "clone" });
    const top = [".dk/dk.js", ".gitattributes", ".gitignore", "dk", "dk.cmd", "dkproject.jsonc"];
    assertEquals(stdout.trim().split("\n"), [...top, "src/AcmeShop_Std/Main.ml"]);
    const paths = [ROOT.slice(0, -1), box.root, box.env.DENO_DIR!].flatMap((path) => ["-e", path]);
    assertEquals((await box.exec(["git", "grep", "-lF", ...paths], { cwd: "clone" })).stdout, "");
    assertEquals(await inClone("AcmeShop.Main"), { code: 0, stdout: HELLO, stderr: "" });
    assertEquals(await inClone("--sandbox", "AcmeShop.Main"), {
      code: 0,
      stdout: HELLO,
      stderr: "",
    });
    assertEquals((await box.exec(["git", "status", "-s"], { cwd: "clone" })).stdout, "");
  });

  await test.step("its warm runs start no Deno", async () => {
    const strace = ["strace", "-f", "-o", "calls", "-e", "execve", "clone/dk", "AcmeShop.Main"];
    await until(async () => {
      assertEquals((await box.exec(strace, elsewhere)).stdout, HELLO);
      return !/execve\("[^"]*\/deno"/.test(box.read("calls"));
    }, "a run without Deno");
  });

  await test.step("one command updates it, and replaces nothing else", async () => {
    const [bundle, wrapper] = [box.read("clone/.dk/dk.js"), box.read("clone/dk")];
    assertMatch((await inClone("Ml.Init", "--update")).stderr, /cannot update itself/);
    box.write({
      "clone/.dk/dk.js": "// older",
      "clone/dk": wrapper.replace(/^dk_launcher=.*/m, "dk_launcher='/gone/cli.ts'"),
      "clone/dk.cmd": "mine",
    });
    const { stderr } = await box.prints("", ["Ml.Init", "--update"], { cwd: "clone" });
    assertStringIncludes(stderr, "Kept dk.cmd");
    const now = ["clone/.dk/dk.js", "clone/dk", "clone/dk.cmd"].map((name) => box.read(name));
    assertEquals([now[0] === bundle, now[1] === wrapper, now[2]], [true, true, "mine"]);
    assertEquals((await inClone("AcmeShop.Main")).stdout, HELLO);
    await box.fails(123, ["Ml.Init", "--update"], [/no wrapper/]);
  });
});

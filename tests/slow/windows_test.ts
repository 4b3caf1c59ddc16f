import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { GREET, GREETING, succeed } from "../release/use_dk.ts";
import { makeWindowsOcaml } from "../release/windows_ocaml.ts";
import { onWindows, openWine } from "../release/wine.ts";
import { Box, lacks, ROOT } from "../support/box.ts";

const ignore = lacks("wine", "patchelf", "npm", "micromamba");

/** Puts `deno.exe` into the box's `package`, with a cache that shares this machine's npm packages. */
async function installDeno(box: Box) {
  const { stdout } = await succeed(box, ["npm", "pack", `@deno/win32-x64@${Deno.version.deno}`]);
  await succeed(box, ["tar", "-xzf", stdout.trim()]);
  await succeed(box, [Deno.execPath(), "cache", join(ROOT, "mod.ts")]);
  Deno.mkdirSync(box.path("cache"));
  await succeed(box, ["cp", "-rL", join(box.env.DENO_DIR!, "npm"), "cache"]);
}

Deno.test("dk works on Deno's Windows build, under Wine", { ignore }, async (test) => {
  using box = new Box({
    "Zoë's files/greet.ml": GREET,
    "Zoë's files/name.txt": "Ada",
    "Zoë's files/show.ml":
      `let () = print_string (Sys.os_type ^ String.concat "|" (Array.to_list Sys.argv))`,
  });
  await installDeno(box);
  const stdlib = await makeWindowsOcaml(box, "ocaml");
  await using wine = await openWine(box);
  const env = {
    DENO_DIR: onWindows(box.path("cache")),
    DKCODER_DATA_HOME: onWindows(box.home),
    OCAMLLIB: onWindows(stdlib),
    WINEPATH: [box.path("package"), box.path("ocaml"), join(ROOT, ".")].map(onWindows).join(";"),
  };
  const run = (...command: string[]) => wine.exec(command, { cwd: "Zoë's files", env });
  const dk = (...args: string[]) =>
    run("deno", "run", "-q", "-A", onWindows(`${ROOT}cli.ts`), ...args);

  await test.step("a script gets its arguments, and gives its status", async () => {
    const { stdout, stderr } = await dk("show.ml", "a b", 'x"y', "", "é\\");
    assertEquals(stdout, 'Win32show.ml|a b|x"y||é\\', stderr);
    const greeted = await dk("greet.ml", "name.txt");
    assertEquals([greeted.code, greeted.stdout], [3, GREETING], greeted.stderr);
  });

  await test.step("dk.cmd on PATH stays in the caller's folder", async () => {
    const { code, stdout, stderr } = await run("cmd", "/c", "dk", "greet.ml", "name.txt");
    assertEquals([code, stdout], [3, GREETING], stderr);
  });

  await test.step("a new project runs by the command that dk suggests, and follows edits", async () => {
    const command = [".\\acme-shop\\dk.cmd", "AcmeShop.Main"];
    assertStringIncludes((await dk("Ml.Init", "acme-shop")).stderr, `Try it: ${command.join(" ")}`);
    assertMatch((await run("cmd", "/c", ...command)).stdout, /^Hello/);
    box.write({ "Zoë's files/acme-shop/src/AcmeShop_Std/Main.ml": "let x : int = ()\r\n" });
    const { code, stderr } = await run("cmd", "/c", ...command);
    assertEquals(code, 123, stderr);
    assertMatch(stderr, /src\\AcmeShop_Std\\Main\.ml", line 1, characters 14-16/);
  });

  await test.step("a sandbox is refused", async () => {
    const { code, stdout, stderr } = await dk("--sandbox", "show.ml");
    assertEquals([code, stdout], [123, ""]);
    assertMatch(stderr, /Cannot enforce a sandbox .* on windows/);
  });
});

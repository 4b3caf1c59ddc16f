import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { HOST_ABI } from "../../lib/base/host.ts";
import { Box, story } from "../support/box.ts";
import { MODES, SHOP, SHOP_OUTPUT } from "../shipping/shop.ts";

const HOST = ["--target", HOST_ABI];
const MAIN = `target/AcmeShop_Std.Main-${HOST_ABI}`;

story("the host's executable stands alone, and is the same from any folder", SHOP, async (box) => {
  const { stderr } = await box.prints("", [...HOST, "Exe", "AcmeShop.Main"]);
  assertMatch(stderr, /^dk: Wrote target\/AcmeShop_Std.Main-\w+ \(.*B; needs .*libc\.so/);
  assertEquals(Deno.statSync(box.path(MAIN)).mode & 0o777, 0o777 & ~Deno.umask());
  using other = new Box(SHOP);
  await other.prints("", [...HOST, "Exe", "AcmeShop.Main"]);
  assertEquals((await box.exec(["cmp", MAIN, other.path(MAIN)])).code, 0);

  for (const folder of [box.home, box.path("src")]) Deno.removeSync(folder, { recursive: true });
  assertEquals((await box.exec(["strip", MAIN])).code, 0);
  const result = await box.exec(["env", "-i", `TMPDIR=${box.env.TMPDIR}`, MAIN, "né"]);
  assertEquals([result.code, result.stdout], [3, SHOP_OUTPUT(HOST_ABI)], result.stderr);
});

story("the modes differ in size, symbols and backtraces, and all keep their checks", {
  "check.ml": `let () = try assert (Sys.argv = [||]) with Assert_failure _ -> print_string "checked"
    let () = print_int [| 1 |].(Array.length Sys.argv)`,
}, async (box) => {
  const file = `target/ZzZz_Zz.Check-${HOST_ABI}`;
  const seen = [];
  for (const mode of MODES) {
    await box.prints("", [...HOST, "-O", mode, "Exe", "check.ml"]);
    const { code, stdout, stderr } = await box.exec([box.path(file)]);
    assertEquals([code, stdout], [2, "checked"]);
    assertMatch(stderr, /index out of bounds/);
    const hasLines = (await box.exec(["objdump", "-h", file])).stdout.includes(".debug_line");
    seen.push([/check\.ml", line 2/.test(stderr), hasLines, Deno.statSync(box.path(file)).size]);
  }
  assertEquals(seen.map((facts) => facts.slice(0, 2)), [[true, true], [false, true], [
    false,
    false,
  ]]);
  assert(seen[0][2] > seen[1][2] && seen[1][2] > seen[2][2] && seen[2][2] < 1e6, String(seen));
});

story("adhoc code becomes an executable, and is compiled once", {}, async (box) => {
  const args = [...HOST, "--explain", "-U", 'print_string "hi"', "Exe"];
  assertMatch((await box.prints("", args)).stderr, /^compile the code on the command line/m);
  assertNotMatch((await box.prints("", args)).stderr, /^compile/m);
  assertEquals((await box.exec([box.path(`target/ZzZz_Zz.Adhoc-${HOST_ABI}`)])).stdout, "hi");
});

story("a mistake writes nothing", {
  "bad.ml": 'let () = print_int "one"',
  "alien.ml": 'external f : unit -> unit = "no_such_function" let () = f ()',
}, async (box) => {
  await box.fails(124, ["--target", "linux_arm46", "Exe", "bad.ml"], [/mean linux_arm64/]);
  await box.fails(123, ["Exe", "bad.ml"], [/bad\.ml", line 1/]);
  await box.fails(123, [...HOST, "Exe", "alien.ml"], [/no_such_function/]);
  assertEquals([...Deno.readDirSync(box.dir)].some(({ name }) => name === "target"), false);
});

story("a target that cannot be built is left out, or refused if it was asked for", {
  "hello.ml": 'let () = print_string "hello"',
  "target/ZzZz_Zz.Hello-darwin_arm64": "of an earlier build",
}, async (box) => {
  const { stderr } = await box.prints("", ["--offline", "Exe", "hello.ml"]);
  assertMatch(stderr, /Left out .*darwin_arm64.*: .*(zig|ocaml-source)/);
  const names = [...Deno.readDirSync(box.path("target"))].map(({ name }) => name);
  assertEquals(names, [`ZzZz_Zz.Hello-${HOST_ABI}`]);
  const args = ["--offline", "--target", "darwin_arm64", "Exe", "hello.ml"];
  await box.fails(123, args, [/Cannot build darwin_arm64: /, /offline/]);
});

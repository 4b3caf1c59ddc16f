// `deno compile` downloads its runtime. These tests never do: they use one that Deno has cached or
// that DENORT_BIN names, and otherwise check the refusal and a stand-in for the executable.

import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join, relative, toFileUrl } from "@std/path";
import { listIfExists } from "../../lib/base/files.ts";
import { HOST_ABI } from "../../lib/base/host.ts";
import { script, succeed, useDk } from "../release/use_dk.ts";
import { type Box, ROOT, story } from "../support/box.ts";
import { Site } from "../support/site.ts";

const DENO = Deno.execPath();
const COMPILE = script("compile.ts");
const EXECUTABLE = `dk-${HOST_ABI}`;

/** The environment of a machine that has every program of this one but Deno. */
function withoutDeno(box: Box) {
  const PATH = Deno.makeTempDirSync({ dir: box.root });
  const seen = new Set(["deno"]);
  for (const folder of box.env.PATH!.split(":")) {
    for (const { name } of listIfExists(folder).filter(({ name }) => !seen.has(name))) {
      seen.add(name);
      Deno.symlinkSync(join(folder, name), join(PATH, name));
    }
  }
  return { PATH, DENO_DIR: join(box.root, "empty") };
}

function namesIn(folder: string) {
  return listIfExists(folder).map(({ name }) => name);
}

story("the executable works, or else the lack of a runtime is explained", {}, async (box) => {
  await succeed(box, [DENO, "cache", "mod.ts"], { cwd: relative(box.dir, ROOT) });
  await using proxy = new Site();
  const env = { HTTPS_PROXY: proxy.url, https_proxy: proxy.url, NO_PROXY: "", no_proxy: "" };
  const { code, stderr } = await box.exec([...COMPILE, HOST_ABI], { env });
  if (code === 0) {
    await succeed(box, ["sha256sum", "--check", "--strict", "SHA256SUMS"], { cwd: "dist" });
    return await useDk(box, [box.path(`dist/${EXECUTABLE}`)], withoutDeno(box));
  }
  assertEquals(code, 123, stderr);
  assertStringIncludes(stderr, `error: Cannot get Deno's runtime for ${HOST_ABI}`);
  assertMatch(stderr, /hint: .*denort-.*\.zip[^]*DENORT_BIN/);
  assertEquals(namesIn(box.path("dist")), []);
});

story("an executable that is not dk replaces no earlier one", {
  [`dist/${EXECUTABLE}`]: "earlier",
}, async (box) => {
  const { code, stderr } = await box.exec([...COMPILE, HOST_ABI], { env: { DENORT_BIN: DENO } });
  assertEquals(code, 123, stderr);
  assertMatch(stderr, /does not run as dk[^]*DENORT_BIN/);
  assertEquals(namesIn(box.path("dist")), [EXECUTABLE]);
  assertEquals(box.read(`dist/${EXECUTABLE}`), "earlier");
});

story("an executable for another host joins the list of checksums", {
  "out/dk-darwin_arm64": "earlier",
}, async (box) => {
  const abi = HOST_ABI === "linux_arm64" ? "linux_x86_64" : "linux_arm64";
  await succeed(box, [...COMPILE, "--out", "out", abi], { env: { DENORT_BIN: DENO } });
  assertEquals(namesIn(box.path("out")), ["SHA256SUMS", "dk-darwin_arm64", `dk-${abi}`]);
  const { stdout } = await succeed(box, ["sha256sum", "--check", "SHA256SUMS"], { cwd: "out" });
  assertEquals(stdout, `dk-darwin_arm64: OK\ndk-${abi}: OK\n`);
});

story("a bad command line builds nothing", {}, async (box) => {
  for (
    const [args, pattern] of [
      [[HOST_ABI, "linux_x86"], /no runtime for "linux_x86"[^]*darwin_arm64/],
      [["--target", HOST_ABI], /Unknown option "--target"/],
      [["--out"], /--out needs a folder/],
      [[], /DENORT_BIN names the runtime of one ABI/],
    ] as const
  ) {
    const { code, stderr } = await box.exec([...COMPILE, ...args], { env: { DENORT_BIN: DENO } });
    assertEquals(code, 124, stderr);
    assertMatch(stderr, pattern);
  }
  assertEquals(namesIn(box.dir), []);
});

story(
  "the packed program has all of dk and no package of the tests",
  {},
  async (box) => {
    const pack =
      `import { pack } from "./scripts/compile.ts"; console.log(await pack(...Deno.args));`;
    const { stdout } = await succeed(box, [DENO, "eval", pack, HOST_ABI, box.path("packed")], {
      cwd: relative(box.dir, ROOT),
      env: { DENORT_BIN: DENO },
    });
    const packages = [...stdout.matchAll(/─ (\S+)\/\d+\.\d+\.\d+\/\*/g)].map((match) => match[1]);
    assertEquals(packages, ["deno-std", "jsonc-parser"], stdout);

    const packed = Deno.readFileSync(box.path("packed")).subarray(Deno.statSync(DENO).size);
    const program = new TextDecoder().decode(packed);
    const own = ["cli.ts", "dk", "dk.cmd", "lib"].map((name) => join(ROOT, name));
    const files = (await succeed(box, ["find", ...own, "-type", "f"])).stdout.trim().split("\n");
    const missing = files.filter((path) => {
      const text = Deno.readTextFileSync(path);
      const onlyTypes = path.endsWith(".ts") && !/^(export (?!type|interface)|if )/m.test(text);
      return !onlyTypes && !program.includes(text);
    });
    // That file serves `mod.ts` alone.
    assertEquals(missing.map((path) => relative(ROOT, path)), ["lib/tools/api.ts"]);
  },
);

story(
  "a stand-in for the executable needs no checkout and no deno on PATH",
  {},
  async (box) => {
    // A bundler cannot follow the names by which `cli.ts` hides its imports.
    const main = toFileUrl(join(ROOT, "lib/command_line/main.ts"));
    box.write({ "entry.ts": `import { main } from "${main}"; Deno.exit(await main(Deno.args));` });
    const config = join(ROOT, "deno.json");
    await succeed(box, [DENO, "bundle", "-q", "-c", config, "-o", "dk.js", "entry.ts"]);
    box.write({
      "standalone.js": `Object.defineProperties(Deno, {
      build: { value: { ...Deno.build, standalone: true } },
      execPath: { value: () => ${JSON.stringify(box.path("dk"))} },
    });`,
      "dk": `#!/bin/sh
      exec "${DENO}" run -A --no-config --no-npm --no-remote --preload "${box.dir}/standalone.js" \\
        "${box.dir}/dk.js" "$@"`,
    });
    Deno.chmodSync(box.path("dk"), 0o755);
    await useDk(box, [box.path("dk")], withoutDeno(box));
    assertStringIncludes(box.read("use/acme-shop/dk"), `dk_launcher='${box.path("dk")}'`);
  },
);

// `deno compile` downloads its runtime. These tests never do: they use one that Deno has cached or
// that DENORT_BIN names, and otherwise check the refusal and a stand-in for the executable.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { dirname, join, relative } from "@std/path";
import { listIfExists } from "../../lib/base/files.ts";
import { HOST_ABI } from "../../lib/base/host.ts";
import { ownBundle } from "../../lib/tools/init/bundle.ts";
import { script, succeed, useDk, useLibraries } from "../release/use_dk.ts";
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

story("the packed program is the bundle, with every data file of dk", {}, async (box) => {
  const abi = HOST_ABI === "linux_arm64" ? "linux_x86_64" : "linux_arm64";
  await succeed(box, [...COMPILE, abi], { env: { DENORT_BIN: DENO } });
  const packed = Deno.readFileSync(box.path(`dist/dk-${abi}`)).subarray(Deno.statSync(DENO).size);
  const bundle = await ownBundle();
  assertStringIncludes(new TextDecoder().decode(packed), bundle);

  // The bundler escapes texts as it likes, so each file is known by its longest plain passage.
  const own = ["dk", "dk.cmd", "lib"].map((name) => join(ROOT, name));
  const { stdout } = await succeed(box, ["find", ...own, "-type", "f", "!", "-name", "*.ts"]);
  const missing = stdout.trim().split("\n").filter((path) => {
    const passages = Deno.readTextFileSync(path).match(/[\w ]+/g) ?? [""];
    return !bundle.includes(passages.reduce((a, b) => b.length > a.length ? b : a));
  });
  assertEquals(missing.map((path) => relative(ROOT, path)), []);
  // A `using` that the bundler drops would keep a lock for ever. Those of two files serve only
  // `mod.ts`.
  const usings = (code: string) => code.match(/^ *(await )?using [\w$]+ =/gm)?.length ?? 0;
  const forApi = ["api.ts", "trace_file.ts"].flatMap((name) => ["!", "-name", name]);
  const sources = await succeed(box, ["find", join(ROOT, "lib"), "-name", "*.ts", ...forApi]);
  const code = sources.stdout.trim().split("\n").map((path) => Deno.readTextFileSync(path));
  assert(usings(bundle) > 0);
  assertEquals(usings(bundle), usings(code.join("\n")));
  assertEquals(bundle.includes(box.env.DENO_DIR!), false);
  // Each of Deno's Node modules would cost every run of the bundle 10 ms or more.
  const loaded = bundle.matchAll(/\bimport\b[\w$\s{},*]*from\s*"(node:[\w/]+)"/g);
  assertEquals([...loaded].map(([, name]) => name), []);
});

story("a stand-in for the executable needs no checkout and no deno on PATH", {}, async (box) => {
  box.write({
    "dk.js": await ownBundle(),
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
  await useLibraries(box, [box.path("dk")], withoutDeno(box));
  assertStringIncludes(box.read("use/acme-shop/dk"), `dk_launcher='${box.path("dk")}'`);

  // Without that executable, as in a clone elsewhere, the project runs on its bundle.
  Deno.removeSync(box.path("dk"));
  const env = { PATH: `${dirname(DENO)}:${box.env.PATH}` };
  const { stdout } = await succeed(box, [box.path("use/acme-shop/dk"), "AcmeShop.Main"], { env });
  assertMatch(stdout, /Hello/);
});

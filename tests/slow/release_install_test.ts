import { assert, assertEquals, assertObjectMatch } from "@std/assert";
import { join, relative, toFileUrl } from "@std/path";
import { removeIfExists, statIfExists } from "../../lib/base/files.ts";
import { VERSION } from "../../lib/base/version.ts";
import config from "../../deno.json" with { type: "json" };
import { GREET, GREETING, script, succeed, useDk, useLibraries } from "../release/use_dk.ts";
import { Box, lacks, ROOT } from "../support/box.ts";
import { Site } from "../support/site.ts";

const NAME = `dk-${VERSION}`;
const DENO = Deno.execPath();

async function filesUnder(box: Box, folder: string, ...tests: string[]) {
  const { stdout } = await succeed(box, ["find", folder, "-type", "f", ...tests]);
  return stdout.trim().split("\n").map((path) => relative(folder, path)).sort();
}

/**
 * Serves the package as JSR does, where `deno publish` has applied the import map. The standard
 * library comes from npm here, so that the test needs one registry only.
 */
async function serveAsJsr(box: Box, site: Site) {
  const imports: Record<string, string> = config.imports;
  const base = `/${config.name}/${VERSION}`;
  for (const name of await filesUnder(box, box.path(NAME))) {
    const text = box.read(`${NAME}/${name}`);
    const isCode = name.endsWith(".ts");
    const body = !isCode ? text : text.replace(
      /(?<=\bfrom "|\bimport\(")[^"]+/g,
      (specifier) =>
        imports[specifier] ?? specifier.replace(/^[\w-]+(?=\/)/, (name) => imports[name] ?? name),
    );
    const headers = { "content-type": isCode ? "text/typescript" : "application/octet-stream" };
    site.pages.set(`${base}/${name}`, () => new Response(body, { headers }));
  }
  return `${site.url}${base}`;
}

/** A cache for Deno that has the npm packages, and in which modules of this test do not stay. */
function ownDenoCache(box: Box) {
  const folder = join(box.root, "deno");
  Deno.mkdirSync(folder);
  Deno.symlinkSync(join(box.env.DENO_DIR!, "npm"), join(folder, "npm"));
  box.env.DENO_DIR = folder;
}

Deno.test("the package passes the checks of deno publish", async (test) => {
  using box = new Box();
  await succeed(box, [...script("release_package.ts"), "--out", "dist"]);
  await succeed(box, ["sha256sum", "--check", "--strict", "SHA256SUMS"], { cwd: "dist" });
  await succeed(box, ["tar", "-xzf", `dist/${NAME}.tar.gz`]);
  ownDenoCache(box);

  await test.step("it holds all of lib, and little else", async () => {
    const own = (await filesUnder(box, join(ROOT, "lib"))).map((name) => `lib/${name}`);
    const top = "LICENSE README.md cli.ts deno.json deno.lock dk dk.cmd mod.ts".split(" ");
    assertEquals(await filesUnder(box, box.path(NAME)), [...top, ...own].sort());
    const locked = (path: string) => JSON.parse(Deno.readTextFileSync(path)).npm;
    const [all, kept] = [ROOT, box.path(NAME)].map((dir) => locked(join(dir, "deno.lock")));
    assertObjectMatch(all, kept);
    assertEquals(Object.keys(kept).filter((name) => /^(ajv|fast-check|@cyclonedx)/.test(name)), []);
  });

  await test.step("the package for JSR has the same code, and JSR's standard library", async () => {
    Deno.mkdirSync(box.path("jsr"));
    await succeed(box, ["tar", "-xzf", `dist/${NAME}-jsr.tar.gz`, "-C", "jsr"]);
    const { stdout } = await box.exec(["diff", "-rq", NAME, `jsr/${NAME}`]);
    assertEquals(stdout.match(/\S+(?= differ$)|(?<=: )\S+$/gm), [
      `jsr/${NAME}/deno.json`,
      "deno.lock",
      "std.d.ts",
    ]);
    const { imports } = JSON.parse(box.read(`jsr/${NAME}/deno.json`));
    assertEquals(imports["@std/path"], "jsr:@std/path@^1");
    assertEquals(imports["@std/crypto/timing-safe-equal"], "jsr:@std/crypto@^1/timing-safe-equal");
    assertEquals((await box.exec(["grep", "-rl", "deno-std", "jsr"])).stdout, "");
  });

  await test.step("deno install makes a command of it", async () => {
    const install = "install -g -A -n dk -c deno.json".split(" ");
    await succeed(box, [DENO, ...install, "--root", box.path("root"), "cli.ts"], { cwd: NAME });
    await useDk(box, [box.path("root/bin/dk")]);
  });

  await using site = new Site();
  const url = await serveAsJsr(box, site);

  await test.step("every module loads with its data files, from the package and the server", async () => {
    const modules = await filesUnder(box, box.path(NAME), "-name", "*.ts", "!", "-name", "*.d.ts");
    for (const [base, ...flags] of [[`./${NAME}`, "--frozen", "-c", `${NAME}/deno.json`], [url]]) {
      box.write({ "all.ts": modules.map((name) => `import "${base}/${name}";\n`).join("") });
      await succeed(box, [DENO, "run", "-A", ...flags, "all.ts"]);
    }
  });

  await test.step("a program imports mod.ts from a server", async () => {
    box.write({
      "app/greet.ml": GREET,
      "app/name.txt": "Ada",
      "app/main.ts": `import { run } from "${url}/mod.ts";
        Deno.exit(await run("greet.ml", { args: ["name.txt"] }));`,
    });
    const { code, stdout, stderr } = await box.exec([DENO, "run", "-A", "main.ts"], { cwd: "app" });
    assertEquals([code, stdout], [3, GREETING], stderr);
    assert(site.requests.some((path) => path.endsWith("/Tr1Stdlib_V414Io/StdIo.ml")));
  });

  await test.step("cli.ts runs from a server, in a folder of JavaScript's", async () => {
    [box.path("use"), join(box.root, "used")].forEach(removeIfExists);
    box.write({ "use/package.json": "{}", "use/deno.json": "{}" });
    await useDk(box, [DENO, "run", "-A", `${url}/cli.ts`]);
    await useLibraries(box, [DENO, "run", "-A", `${url}/cli.ts`]);
    assert(box.read("use/acme-shop/dk").includes(`dk_launcher='${url}/cli.ts'`));
    assertEquals(statIfExists(box.path("use/deno.lock")), undefined);
  });
});

Deno.test(
  "a clone of a git URL works through a link on PATH",
  { ignore: lacks("git") },
  async () => {
    using box = new Box();
    const git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"];
    const tree = [...git, "--git-dir", box.path("dk.git"), "--work-tree", ROOT];
    await succeed(box, [...git, "init", "-q", "--bare", "dk.git"]);
    await succeed(box, [...tree, "add", "--all"]);
    await succeed(box, [...tree, "commit", "-qm", "Start"]);
    await succeed(box, [...git, "clone", "-q", toFileUrl(box.path("dk.git")).href, "the clone"]);
    Deno.mkdirSync(box.path("bin"));
    Deno.symlinkSync(box.path("the clone/dk"), box.path("bin/dk"));
    ownDenoCache(box);
    await useDk(box, ["env", "dk"], { PATH: `${box.path("bin")}:${box.env.PATH}` });
  },
);

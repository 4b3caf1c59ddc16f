import { assert, assertEquals, assertMatch } from "@std/assert";
import { dirname, join } from "@std/path";
import { barePath } from "../support/bare_path.ts";
import { Box, lacks, ROOT, story } from "../support/box.ts";

const PROBE = `
const env = (name) => Deno.env.get("DKCODER_" + name) ?? null;
console.log(JSON.stringify([Deno.cwd(), env("PWD"), env("PROJECT_DIR"), env("ARG0"), Deno.args]));
Deno.exit(7);`;

/** The real wrapper, beside a cli.ts that says how it was started. */
function checkout(box: Box, name: string) {
  box.write({ [`${name}/cli.ts`]: PROBE, "elsewhere/x": "" });
  Deno.copyFileSync(join(ROOT, "dk"), box.path(`${name}/dk`));
  box.env.PATH = `${dirname(Deno.execPath())}:${box.env.PATH}`;
  return box.path(name);
}

story(
  "the wrapper enters its folder, says where it came from, and alters nothing",
  {},
  async (box) => {
    const dir = checkout(box, "Zoë's #1 100%");
    const args = ["a.ml", "", "a b", "*", "$HOME", "--"];
    const { code, stdout } = await box.exec([`${dir}/dk`, ...args], { cwd: "elsewhere" });
    assertEquals([code, JSON.parse(stdout)], [7, [
      dir,
      box.path("elsewhere"),
      dir,
      `${dir}/dk`,
      args,
    ]]);
    const quiet = await box.exec(["sh", "dk", "RunQuiet", "x"], { cwd: "Zoë's #1 100%" });
    assertEquals(JSON.parse(quiet.stdout), [dir, dir, dir, "dk", ["-l", "ERROR", "RunQuiet", "x"]]);
  },
);

story("through PATH or a link, dk's own wrapper stays where it is started", {}, async (box) => {
  const dir = checkout(box, "checkout");
  Deno.symlinkSync("../checkout/dk", box.path("elsewhere/dk"));
  for (const folder of [dir, box.path("elsewhere")]) {
    const env = { PATH: `${folder}:${box.env.PATH}` };
    const { stdout } = await box.exec(["sh", "-c", "dk x"], { env });
    assertEquals(JSON.parse(stdout), [box.dir, null, null, null, ["x"]]);
  }
});

story("a compiled dk is started with no Deno, and a missing one is named", {
  "dk-linux_x86_64": '#!/bin/sh\necho "$PWD $*"',
}, async (box) => {
  const dir = checkout(box, "shop");
  Deno.chmodSync(box.path("dk-linux_x86_64"), 0o755);
  const start = (launcher: string) =>
    box.exec([`${dir}/dk`, "a.ml"], { env: { PATH: barePath(box), DKCODER_LAUNCHER: launcher } });
  assertEquals((await start("../dk-linux_x86_64")).stdout, `${dir} a.ml\n`);
  const { code, stderr } = await start("/gone/dk");
  assertEquals(code, 107);
  assertMatch(stderr, /\/gone\/dk.*\n.*DKCODER_LAUNCHER/);
});

story("a wrapper that cannot install Deno says why", {
  "old/deno": "#!/bin/sh\necho deno 2.1.4",
}, async (box) => {
  const dir = checkout(box, "shop");
  Deno.chmodSync(box.path("old/deno"), 0o755);
  box.env.PATH = `${box.path("old")}:${barePath(box)}`;
  const cases: [string[], Record<string, string>, number, RegExp][] = [
    [[], {}, 107, /needs npm.*\n.*NPM_CONFIG_REGISTRY/],
    [["--offline"], {}, 107, /--offline/],
    [[], { DKML_HOST_ABI: "linux_s390x" }, 3, /linux_s390x/],
    [[], { DKCODER_DATA_HOME: box.path("old/deno") }, 2, /Cannot write/],
  ];
  for (const [args, env, want, pattern] of cases) {
    const { code, stderr } = await box.exec([`${dir}/dk`, ...args], { env });
    assertEquals(code, want, stderr);
    assertMatch(stderr, pattern);
  }
});

Deno.test({
  name: "a download with the wrong checksum installs nothing",
  ignore: lacks("curl", "wget"),
  async fn() {
    using box = new Box();
    const dir = checkout(box, "shop");
    const asked: string[] = [];
    await using server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      ({ url }) => {
        asked.push(new URL(url).pathname);
        return new Response("not Deno");
      },
    );
    const registry = `http://127.0.0.1:${server.addr.port}`;
    box.write({ ".npmrc": `; mine\r\nregistry = "${registry}/file/"\r\n` });
    const clean = {
      HOME: box.dir,
      NPM_CONFIG_USERCONFIG: undefined,
      npm_config_registry: undefined,
    };
    for (const [tool, variable] of [["curl", undefined], ["wget", `${registry}/variable`]]) {
      const env = { ...clean, PATH: barePath(box, [tool!]), NPM_CONFIG_REGISTRY: variable };
      const { code, stderr } = await box.exec([`${dir}/dk`], { env });
      assertEquals(code, 1, stderr);
      assertMatch(stderr, /wrong checksum/);
    }
    assertMatch(asked.join(" "), /^\/file\/@deno\/\S+\.tgz \/variable\/@deno\/\S+\.tgz$/);
    const [folder] = Deno.readDirSync(join(box.home, "dk-1/deno"));
    assertEquals([...Deno.readDirSync(join(box.home, "dk-1/deno", folder.name))], []);
  },
});

Deno.test("both wrappers pin the same Deno", () => {
  const [posix, windows] = ["dk", "dk.cmd"]
    .map((name) => /dk_deno_version=([\d.]+)/.exec(Deno.readTextFileSync(join(ROOT, name)))?.[1]);
  assert(posix);
  assertEquals(windows, posix);
});

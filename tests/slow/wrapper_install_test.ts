import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { dirname, join } from "@std/path";
import { barePath } from "../support/bare_path.ts";
import { Box, lacks, ROOT } from "../support/box.ts";

const WRAPPER = join(ROOT, "dk");

Deno.test({
  name: "with neither Deno nor its cache, the wrapper installs it through npm and runs a script",
  ignore: lacks("npm", "ocamlc"),
  async fn() {
    using box = new Box();
    const hasDeno = (dir: string) =>
      new Deno.Command("test", { args: ["-x", `${dir}/deno`] }).outputSync().success;
    // Folders that hold a deno give way to copies that lack it.
    const PATH = box.env.PATH!.split(":").map((dir, index) => {
      if (!hasDeno(dir)) return dir;
      const copy = join(box.root, `bin${index}`);
      Deno.mkdirSync(copy);
      for (const { name } of Deno.readDirSync(dir)) {
        if (name !== "deno") Deno.symlinkSync(join(dir, name), join(copy, name));
      }
      return copy;
    }).join(":");
    // Without these, certificates come from the system's store alone.
    const unset = ["DENO_CERT", "DENO_TLS_CA_STORE", "NODE_EXTRA_CA_CERTS"];
    const env = {
      ...Object.fromEntries(unset.map((name) => [name, undefined])),
      PATH,
      DENO_DIR: join(box.root, "deno"),
    };
    box.write({ "hello.ml": 'let () = print_string "hello"' });
    const first = await box.exec([WRAPPER, "hello.ml"], { env });
    assertEquals(first.stdout, "hello", first.stderr);
    assertMatch(first.stderr, /Installing Deno/);
    assertEquals(await box.exec([WRAPPER, "hello.ml"], { env }), {
      code: 0,
      stdout: "hello",
      stderr: "",
    });
  },
});

Deno.test({
  name: "racing wrappers with only curl each get a whole Deno",
  ignore: lacks("npm", "curl"),
  async fn() {
    using box = new Box();
    const registry = (await box.exec(["npm", "config", "get", "registry"])).stdout.trim();
    const env = { PATH: barePath(box, ["curl"]), NPM_CONFIG_REGISTRY: registry };
    const runs = await Promise.all(
      [1, 2].map(() => box.exec([WRAPPER, "-q", "--help=plain"], { env })),
    );
    for (const { stdout, stderr } of runs) {
      assertEquals(stderr, "");
      assertStringIncludes(stdout, "SYNOPSIS");
    }
    const found = await box.exec(["find", join(box.home, "dk-1/deno"), "-type", "f"]);
    assertMatch(found.stdout, /^.*\/deno\n$/);
    assertEquals([...Deno.readDirSync(dirname(found.stdout.trim()))].length, 1);
  },
});

import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { Box, lacks, story } from "../support/box.ts";
import { Nginx } from "../support/nginx.ts";

const ignore = lacks("nginx");

/** Another machine: its own checkout and data home. */
function machine() {
  return new Box({
    "src/AcmeShop_Std/Rate.ml": "let v = 21",
    "src/AcmeShop_Std/Main.ml": "let () = print_int (2 * Rate.v)",
  });
}

async function run(box: Box, flags: string[]) {
  return (await box.prints("42", ["--explain", "--backend=bytecode", ...flags, "AcmeShop.Main"]))
    .stderr;
}

async function fill(box: Box, url: string) {
  assertMatch(await run(box, ["--remote-cache", url, "--remote-cache-write"]), /compile .*Rate/);
  return (await box.dk(["Key"])).stdout.trim();
}

async function runElsewhere(flags: string[]) {
  using box = machine();
  return await run(box, flags);
}

Deno.test("a second machine builds nothing, if it trusts the key", { ignore }, async () => {
  await using server = await Nginx.start("ci:s3cr&t");
  using first = machine();
  const write = ["--remote-cache-write", "--remote-cache"];
  assertMatch(await run(first, [...write, server.url]), /Cannot write .* status 401/);
  assertEquals(await run(first, [...write, server.url.replace("//", "//ci:s3cr&t@")]), "");
  const key = (await first.dk(["Key"])).stdout.trim();
  assertEquals(Deno.statSync(`${first.home}/dk-1/keys/build.key`).mode! & 0o077, 0);

  using second = machine();
  second.write({
    "dkproject.jsonc": JSON.stringify({ remoteCache: server.url }),
    "config/dk/policy.jsonc": JSON.stringify({ trustedKeys: [key] }),
  });
  second.env.XDG_CONFIG_HOME = second.path("config");
  // A program names the root of a compiler from another release, so each machine links its own.
  const hasRoot = (await second.exec(["ocamlc", "-where"])).stdout.includes("/ocaml-debian-");
  assertEquals(await run(second, []), hasRoot ? "link AcmeShop_Std.Main: not built before\n" : "");

  const stranger = (await second.dk(["Key"])).stdout.trim();
  const said = await runElsewhere(["--remote-cache", server.url, "--trusted-key", stranger]);
  assertMatch(said, /no trusted key has signed[^]*compile .*Rate/);
});

Deno.test("a lying server costs a local build, and a writer mends it", { ignore }, async () => {
  await using server = await Nginx.start();
  using first = machine();
  const flags = ["--remote-cache", server.url, "--trusted-key", await fill(first, server.url)];
  for (const path of server.files("cas")) {
    Deno.writeFileSync(path, Deno.readFileSync(path).reverse());
  }
  const said = await runElsewhere([...flags, "--remote-cache-write"]);
  assertMatch(said, /do not match their hash[^]*compile .*Rate[^]*link/);
  assertNotMatch(await runElsewhere(flags), /compile .*Rate/);

  // Each entry is genuine, but of another recipe.
  const entries = server.files("ac"), texts = entries.map((path) => Deno.readTextFileSync(path));
  entries.forEach((path, i) => Deno.writeTextFileSync(path, texts.at(i - 1)!));
  assertMatch(await runElsewhere(flags), /no trusted key has signed[^]*compile .*Rate[^]*link/);
});

story("a project names its cache, but cannot say whom to trust", { "a.ml": "" }, async (box) => {
  await box.fails(124, ["--remote-cache-write", "a.ml"], [/need a remote cache/]);
  await box.fails(124, ["--remote-cache=ftp://a", "a.ml"], [/https or http URL/]);
  await box.fails(123, ["--remote-cache=http://127.0.0.1:1", "--trusted-key=k", "a.ml"], [
    /dk Key/,
  ]);
  const key = (await box.dk(["Key"])).stdout.trim();
  assert(/^ed25519:[0-9a-f]{64}$/.test(key));
  box.write({ "dkproject.jsonc": JSON.stringify({ policy: { trustedKeys: [key] } }) });
  await box.fails(123, ["a.ml"], [/never widen/]);
});

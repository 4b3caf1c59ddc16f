import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { type Box, DK, ROOT, story } from "../support/box.ts";
import { tarGz } from "../support/make_archive.ts";
import { Site } from "../support/site.ts";

const CODE = 'let () = print_string "ran"';
const fetching = (url: string) => ["--allow-insecure-http", "-s", url, "Run"];

function underDeno(box: Box, permissions: string[], args: string[]) {
  return box.exec([...DK.slice(0, 3), ...permissions, join(ROOT, "cli.ts"), ...args]);
}

story("code is fetched only from allowed hosts, at every redirect", {}, async (box) => {
  await using first = new Site();
  await using second = new Site();
  first.pages.set("/x.ml", () => Response.redirect(`${second.url}/y.ml`));
  second.pages.set("/y.ml", CODE);
  const run = fetching(`${first.url}/x.ml`), allow = `--allow-import=${first.host}`;
  await box.fails(123, run, [new RegExp(allow)]);
  await box.fails(123, [allow, ...run.slice(1)], [/--allow-insecure-http/]);
  await box.fails(123, [allow, "--offline", ...run], [/--offline/]);
  await box.fails(123, [allow, `--deny-net=${first.host}`, ...run], [/Requires net access/]);
  assertEquals(first.requests, []);
  await box.fails(123, [allow, ...run], [new RegExp(`--allow-import=${second.host}`)]);
  assertEquals(second.requests, []);
  await box.prints("ran", [`${allow},${second.host}`, ...run]);
});

story("the user's file allows a host, and a project's can only narrow", {}, async (box) => {
  await using site = new Site();
  site.pages.set("/x.ml", CODE);
  box.env.XDG_CONFIG_HOME = box.path("config");
  const run = fetching(`${site.url}/x.ml`);
  const project = (allowImport: string[]) =>
    box.write({ "dkproject.jsonc": JSON.stringify({ policy: { allowImport } }) });
  project([site.host]);
  await box.fails(123, run, [/--allow-import/, /config\/dk\/policy\.jsonc/]);
  box.write({ "config/dk/policy.jsonc": '{ "allowImport": ["127.0.0.1"] }' });
  await box.prints("ran", run);
  project([]);
  await box.fails(123, ["--allow-import", ...run], [/project's policy allows no code/]);
  box.write({ "config/dk/policy.jsonc": '{\n "allowImprot": [] }' });
  await box.fails(123, run, [/policy\.jsonc:2/, /Did you mean "allowImport"/]);
  assertEquals(site.requests, ["/x.ml"]);
});

story("a yes at a terminal allows a host, and one from a pipe does not", {}, async (box) => {
  await using site = new Site();
  site.pages.set("/x.ml", CODE);
  const run = fetching(`${site.url}/x.ml`);
  const line = [...DK, ...run].map((word) => `'${word}'`).join(" ");
  const answer = (stdin: string) => box.exec(["script", "-qec", line, "/dev/null"], { stdin });
  await box.fails(123, run, [/not allowed/], { stdin: "y\n" });
  assertEquals((await answer("\n")).code, 123);
  assertEquals(site.requests, []);
  assertMatch((await answer("y\n")).stdout, /Fetch and run code from .*x\.ml\?[^]*ran/);
});

story("dk asks Deno before git fetches for it", {
  "main.ml": "let _ = AcmeMaps_Std.Route.km",
  "repo/README": "",
}, async (box) => {
  await using site = new Site();
  const from = (git: string) =>
    box.write({
      "dkproject.jsonc": JSON.stringify({ libraries: { AcmeMaps_Std: { git, rev: "main" } } }),
    });
  from(`${site.url}/maps.git`);
  await box.fails(123, ["main.ml"], [/--allow-insecure-http/]);
  await box.fails(123, ["--allow-insecure-http", "--deny-net", "main.ml"], [/Requires net.*git/]);
  const denied = await underDeno(box, ["-A", "--deny-net"], ["--allow-insecure-http", "main.ml"]);
  assertMatch(denied.stderr, /Requires net.*git/);
  assertEquals(site.requests, []);
  from("repo");
  await box.fails(123, ["--deny-read=repo", "main.ml"], [/Requires read.*git/]);
  await box.fails(123, ["--deny-run=git", "main.ml"], [/Requires run access to "git"/]);
});

story("dk gives up what its own --deny flags name", { "a.ml": "B.x", "b.ml": "" }, async (box) => {
  await box.fails(123, ["--deny-read=b.ml", "a.ml"], [/may not read .*b\.ml/]);
  await box.fails(123, ["--deny-write", "a.ml"], [/Requires write access/]);
  await box.fails(123, ["--deny-run", "a.ml"], [/Requires run access/]);
});

story("the documented permissions suffice, and a missing one is named", {
  "main.ml": "let () = print_int AcmeMaps_Std.Route.km",
}, async (box) => {
  await using site = new Site();
  site.pages.set("/m", tarGz({ "AcmeMaps_Std/Route.ml": "let km = 42" }));
  const libraries = { AcmeMaps_Std: { url: `${site.url}/m` } };
  box.write({ "dkproject.jsonc": JSON.stringify({ libraries }) });
  const least = {
    net: `--allow-net=${site.host}`,
    read: "--allow-read",
    write: `--allow-write=${box.home},.`,
    run: "--allow-run",
    env: "--allow-env",
  };
  const args = ["--allow-insecure-http", "main.ml"];
  for (const [name, missing] of Object.entries(least)) {
    const others = Object.values(least).filter((flag) => flag !== missing);
    const { code, stderr } = await underDeno(box, others, args);
    assertEquals(code, 123, stderr);
    assertMatch(stderr, new RegExp(`--allow-${name}`));
  }
  for (const more of [[], ["--sandbox"]]) {
    const { stdout, stderr } = await underDeno(box, Object.values(least), [...more, ...args]);
    assertEquals(stdout, "42", stderr);
  }
});

story("a repeated key in the user's file loses no denial, and grants no more", {
  "config/dk/policy.jsonc": `{
    "sandbox": true, "allowImport": ["first.example"],
    "deny": { "env": ["A"], "env": ["B"], "net": true, "run": 7 },
    "sandbox": false, "allowImport": ["last.example"],
    "deny": { "env": ["C"], "net": false, "read": ["secret"] }
  }`,
  "show.ts": `import { Witness } from "${ROOT}/lib/base/witness.ts";
    import { readPolicy } from "${ROOT}/lib/policy/read_policy.ts";
    const sources = { flags: { allow: {}, deny: {} }, witness: new Witness() };
    await readPolicy(sources);
    console.log(JSON.stringify(await readPolicy(sources)));`,
}, async (box) => {
  box.env.XDG_CONFIG_HOME = box.path("config");
  const config = `--config=${join(ROOT, "deno.json")}`;
  const { stdout, stderr } = await box.exec([...DK.slice(0, -1), config, "show.ts"]);
  const { sandbox, deny, allowImport } = JSON.parse(stdout);
  assertEquals({ sandbox, deny, allowImport }, {
    sandbox: true,
    deny: { env: ["A", "B", "C"], net: true, read: [box.path("config/dk/secret")] },
    allowImport: ["last.example"],
  });
  assertEquals(stderr.match(/\d+: The key "\w+"/g), [
    '3: The key "env"',
    '4: The key "sandbox"',
    '4: The key "allowImport"',
    '5: The key "deny"',
  ]);
});

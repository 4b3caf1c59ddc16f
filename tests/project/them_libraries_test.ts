import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import { DkError } from "../../lib/base/errors.ts";
import { statIfExists } from "../../lib/base/files.ts";
import { sha256 } from "../../lib/base/hash.ts";
import { HOST_ABI } from "../../lib/base/host.ts";
import { log } from "../../lib/base/log.ts";
import { Witness } from "../../lib/base/witness.ts";
import { loadProject } from "../../lib/project/load_project.ts";
import { openThemLibraries } from "../../lib/project/them/them_libraries.ts";
import { type Box, story } from "../support/box.ts";
import { tarGz, zip } from "../support/make_archive.ts";
import { Site } from "../support/site.ts";

log.configure({ level: "ERROR" });

const MAPS = "AcmeMaps_Std";
const maps = (km: number, more = {}) => tarGz({ [`${MAPS}/Route.ml`]: `let km = ${km}`, ...more });
const spec = (url: string) => `Prose. {[ \`v1 [ \`kind (\`std [ \`src ["${url}"] ]) ] ]}`;
const lockOf = (box: Box) => JSON.parse(box.read("dk.lock"));

async function open(box: Box, libraries: unknown, options = {}) {
  box.write({ "dkproject.jsonc": JSON.stringify({ libraries }, undefined, 1) });
  const witness = new Witness();
  const project = await loadProject(box.dir, { youDirs: [], witness });
  const usual = { dataHome: box.home, offline: false, locked: false, allowInsecureHttp: true };
  return await openThemLibraries(project, { ...usual, witness, ...options });
}

async function route(box: Box, source: unknown, options = {}) {
  const them = await open(box, { [MAPS]: source }, options);
  return Deno.readTextFileSync(`${await them.fetch(MAPS)}/Route.ml`);
}

async function git(box: Box, ...args: string[]) {
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
  const result = await box.exec(["git", ...identity, ...args], { cwd: "repo" });
  assertEquals(result.code, 0, result.stderr);
  return result.stdout.trim();
}

async function commit(box: Box, km: number) {
  box.write({ [`repo/src/${MAPS}/Route.ml`]: `let km = ${km}` });
  await git(box, "init", "-qb", "main");
  await git(box, "add", ".");
  await git(box, "commit", "-qm", "Change");
  return await git(box, "rev-parse", "HEAD");
}

story("a library is fetched once, when it is reached, and locked by content", {}, async (box) => {
  await using site = new Site();
  site.pages.set("/m", maps(1));
  const source = { url: `${site.url}/m` };
  await open(box, { [MAPS]: source });
  assertEquals([site.requests, statIfExists(box.path("dk.lock"))], [[], undefined]);
  assertEquals(await route(box, source), "let km = 1");
  assertEquals(lockOf(box).libraries[MAPS].sha256, sha256(maps(1)));

  site.pages.set("/m", maps(2));
  assertEquals(await route(box, source), "let km = 1");
  assertEquals(site.requests, ["/m"]);
  const elsewhere = { dataHome: `${box.home}2` };
  const error = await assertRejects(() => route(box, source, elsewhere), DkError, "checksum");
  assertMatch(error.hint!, /dk Lock/);
  assertEquals(await route(box, source, { update: true }), "let km = 2");
});

story("a new URL is accepted only for the locked content", {}, async (box) => {
  box.write({ a: maps(1), moved: maps(1), newer: maps(2) });
  const at = (name: string) => ({ url: `file://${box.path(name)}` });
  await route(box, at("a"));
  await assertRejects(() => route(box, at("newer")), DkError, "has changed");
  await assertRejects(
    () => route(box, at("moved"), { locked: true }),
    DkError,
    "but dk.lock takes",
  );
  assertEquals(await route(box, at("moved")), "let km = 1");
  assertEquals(lockOf(box).libraries[MAPS].url, [at("moved").url]);
});

story("--locked and --offline fetch nothing new", { a: maps(1) }, async (box) => {
  const source = { url: `file://${box.path("a")}` };
  await assertRejects(() => route(box, source, { locked: true }), DkError, "dk.lock lacks it");
  await assertRejects(() => route(box, source, { offline: true }), DkError, "not in the cache");
  await route(box, source);
  Deno.removeSync(box.path("a"));
  assertEquals(await route(box, source, { offline: true, locked: true }), "let km = 1");
  Deno.removeSync(box.path("dk.lock"));
  assertEquals(await route(box, source, { offline: true }), "let km = 1");
});

story("a declared checksum is checked on the first fetch", { a: maps(1) }, async (box) => {
  const url = `file://${box.path("a")}`;
  await assertRejects(() => route(box, { url, sha256: sha256(maps(2)) }), DkError, "declaration");
  assertEquals(await route(box, { url, sha256: sha256(maps(1)) }), "let km = 1");
});

story("mirrors are tried until one has the locked content", {}, async (box) => {
  await using site = new Site();
  const source = { url: ["/gone", "/lies", "/good"].map((path) => site.url + path) };
  await assertRejects(() => route(box, source), DkError, "No mirror gives");
  site.pages.set("/good", maps(1));
  await route(box, source);
  site.pages.set("/lies", maps(666));
  assertEquals(await route(box, source, { dataHome: `${box.home}2` }), "let km = 1");
});

story("plain http needs leave, and passwords stay out of the lock", {}, async (box) => {
  await using site = new Site();
  site.pages.set("/m", maps(1));
  const source = { url: `http://me:hunter2@${site.host}/m` };
  await assertRejects(() => route(box, source, { allowInsecureHttp: false }), DkError, "https");
  assertEquals(site.requests, []);
  await route(box, source);
  assertEquals(lockOf(box).libraries[MAPS].url, [`${site.url}/m`]);
});

story("the library is found wherever its archive keeps it", {}, async (box) => {
  const inside = async (name: string, paths: string[]) => {
    box.write({ [name]: zip(paths.map((path) => [path, path])) });
    return await route(box, { url: `file://${box.path(name)}` }, { update: true });
  };
  for (const path of [`maps-1.0/src/${MAPS}/Route.ml`, "Route.ml", "maps-1.0/Route.ml"]) {
    assertEquals(await inside("z", [path, `README`]), path);
  }
  await assertRejects(() => inside("z", ["AcmeOther_Std/Route.ml"]), DkError, "does not hold");
  await assertRejects(() => inside("z", [`a/${MAPS}/A.ml`, `b/${MAPS}/A.ml`]), DkError, "twice");
});

story("a damaged copy in the data home is fetched again", { a: maps(1) }, async (box) => {
  const source = { url: `file://${box.path("a")}` };
  const folder = await (await open(box, { [MAPS]: source })).fetch(MAPS);
  Deno.writeTextFileSync(`${folder}/Route.ml`, "let km = 9");
  assertEquals(await route(box, source), "let km = 1");
});

story("a damaged lock is an error, not an absent one", { a: maps(1) }, async (box) => {
  const source = { url: `file://${box.path("a")}` };
  const badPin = { version: 1, libraries: { [MAPS]: { url: [], sha256: "../x", declaredBy: "" } } };
  for (const text of ["", "null", "<<<<<<< ours\n{}", '{"version":2}', JSON.stringify(badPin)]) {
    box.write({ "dk.lock": text });
    await assertRejects(() => route(box, source), DkError, "The lock file");
    assertEquals(box.read("dk.lock"), text);
  }
});

story("a library brings its needs, and differing sources name both places", {}, async (box) => {
  const needs = (url: string) => ({
    "dkproject.jsonc": `// Comment\n{ "libraries": { "AcmeGeo_Std": { "url": "${url}" } } }`,
  });
  const [geo, other] = ["geo", "other"].map((name) => `file://${box.path(name)}`);
  box.write({ geo: tarGz({ "AcmeGeo_Std/A.ml": "" }), a: maps(1, needs(geo)) });
  const source = { url: `file://${box.path("a")}` };
  let them = await open(box, { [MAPS]: source });
  assert(!them.has("AcmeGeo_Std"));
  await them.fetch(MAPS);
  await them.fetch("AcmeGeo_Std");
  assertEquals(Object.keys(lockOf(box).libraries), ["AcmeGeo_Std", MAPS]);

  for (const order of [[MAPS, "AcmeGeo_Std"], ["AcmeGeo_Std", MAPS]]) {
    box.write({ other: tarGz({ "AcmeGeo_Std/A.ml": "" }) });
    them = await open(box, { [MAPS]: source, AcmeGeo_Std: { url: other } });
    const error = await assertRejects(async () => {
      for (const id of order) await them.fetch(id);
    }, DkError);
    assertMatch(error.message, /other \(.*dkproject.jsonc:\d+.*\n.*geo \(.* of AcmeMaps_Std\)/);
  }
});

story("a library from the network cannot name this machine's files", {}, async (box) => {
  await using site = new Site();
  site.pages.set("/m", maps(1));
  const them = await open(box, { [MAPS]: { url: `${site.url}/m` } });
  const folder = await them.fetch(MAPS);
  them.declare("AcmeGeo_Std", spec(`file://${box.path("private")}`), `${folder}/Route.ml:1`);
  await assertRejects(() => them.fetch("AcmeGeo_Std"), DkError, "came over the network");
});

story("declarations in source", { [`${HOST_ABI}.tgz`]: maps(1) }, async (box) => {
  const where = `${box.path("main.ml")}:3`;
  const declared = async (comment: string, libraries = {}) => {
    const them = await open(box, libraries);
    them.declare(MAPS, comment, where);
    return them;
  };
  assert(!(await declared("Only prose, and {[ let x = 1 ]}")).has(MAPS));
  const refusals = {
    '{[ `v1 [ `sec [ `scheme "dkcoder" ]; `kind (`std [ `blib ["https://a/b"] ]) ] ]}': "prebuilt",
    '{[ `v1 [ `blib ["https://a/b"]; `clib ["https://a/c"]; `src [] ] ]}': "(blib, clib)",
    '{[ `v1 [ `src ["https://a/b" ]}': "malformed",
    '{[ `v2 [ `src ["https://a/b"] ] ]}': "only version",
    '{[ `v1 [ `src ["b.zip"] ] ]}': "not an https or file URL",
  };
  for (const [comment, reason] of Object.entries(refusals)) {
    const them = await declared(comment);
    assertEquals((await assertRejects(() => them.fetch(MAPS), DkError, reason)).location, where);
  }
  const them = await declared(spec(`file://${box.dir}/@DKML_TARGET_ABI@.tgz`));
  await them.fetch(MAPS);
  assertEquals(lockOf(box).libraries[`${MAPS}@${HOST_ABI}`].declaredBy, "main.ml");
  assertThrows(() => them.declare(MAPS, spec("https://a/b"), "b.ml:1"), DkError, "Two different");

  const source = { [MAPS]: { url: `file://${box.dir}/${HOST_ABI}.tgz` } };
  assertMatch(
    await (await declared(Object.keys(refusals)[0], source)).fetch(MAPS),
    /AcmeMaps_Std$/,
  );
});

story("a script outside the project pins its libraries in the data home", {}, async (box) => {
  const fetch = async (km: number) => {
    box.write({ a: maps(km) });
    const them = await open(box, {});
    them.declare(MAPS, spec(`file://${box.path("a")}`), `${box.root}/elsewhere.ml:1`);
    return Deno.readTextFileSync(`${await them.fetch(MAPS)}/Route.ml`);
  };
  assertEquals([await fetch(1), await fetch(2)], ["let km = 1", "let km = 1"]);
  assertEquals(statIfExists(box.path("dk.lock")), undefined);
});

story("mistakes in the project file are located", {}, async (box) => {
  const mistakes: [unknown, string][] = [
    [[], "must map"],
    [{ maps: { url: "https://a/b" } }, "Invalid library id"],
    [{ [MAPS]: "https://a/b" }, "must be an object"],
    [{ [MAPS]: { ulr: "https://a/b" } }, 'did you mean "url"'],
    [{ [MAPS]: { url: [] } }, 'needs "url" or "git"'],
    [{ [MAPS]: { url: "ftp://a/b" } }, "not an https or file URL"],
    [{ [MAPS]: { git: "https://a/b" } }, '"rev" must'],
    [{ [MAPS]: { git: "https://a/b", rev: "--upload-pack=x" } }, '"rev" must'],
    [{ [MAPS]: { git: "--upload-pack=x", rev: "a" } }, '"git" must'],
  ];
  for (const [libraries, message] of mistakes) {
    const error = await assertRejects(() => open(box, libraries), DkError, message);
    assertMatch(error.location!, /dkproject\.jsonc:\d+/);
  }
});

story("a branch stays at its locked commit until the lock is updated", {}, async (box) => {
  const first = await commit(box, 1);
  const source = { git: "repo", rev: "main" };
  assertEquals(await route(box, source), "let km = 1");
  assertEquals(lockOf(box).libraries[MAPS].commit, first);
  await commit(box, 2);
  assertEquals(await route(box, source, { dataHome: `${box.home}2` }), "let km = 1");
  assertEquals(await route(box, source, { update: true }), "let km = 2");

  Deno.removeSync(box.path("repo"), { recursive: true });
  await commit(box, 3);
  const fresh = { dataHome: `${box.home}3` };
  await assertRejects(() => route(box, source, fresh), DkError, "The commit of AcmeMaps_Std has");
});

story("a revision is a tag or a short commit, and its files come as committed", {}, async (box) => {
  box.write({ "repo/.gitattributes": "*.ml export-ignore\n" });
  const first = await commit(box, 1);
  await git(box, "tag", "-am", "Release", "v1");
  await commit(box, 2);
  const at = (rev: string, git = `file://${box.path("repo")}`) =>
    route(box, { git, rev }, { update: true });
  assertEquals([await at("v1"), await at(first.slice(0, 8))], ["let km = 1", "let km = 1"]);
  await assertRejects(() => at("v9"), DkError, 'no revision "v9"');
  await assertRejects(() => at("v1", "nowhere"), DkError, "Cannot fetch");
  await assertRejects(() => at("v1", `ext::touch ${box.path("ran")}`), DkError, "is not an https");
});

story("a lock that cut a host's name at the ABI variable still holds", {}, async (box) => {
  box.write({ "m.tgz": maps(1) });
  const sum = sha256(Deno.readFileSync(box.path("m.tgz"))), local = `file://${box.path("m.tgz")}`;
  // The first mirror has the content, so the second is never asked.
  const source = { url: [local, "https://@DKML_TARGET_ABI@.example.invalid/m"] };
  await route(box, source);
  const lock = lockOf(box), entry = lock.libraries[`${MAPS}@${HOST_ABI}`];
  assertEquals([entry.url, entry.sha256], [source.url, sum]);
  entry.url[1] = "https://.example.invalid/m";
  box.write({ "dk.lock": JSON.stringify(lock) });
  assertEquals(await route(box, source, { locked: true, offline: true }), "let km = 1");
});

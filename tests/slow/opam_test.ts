import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { barePath } from "../support/bare_path.ts";
import { Box, lacks } from "../support/box.ts";
import { opamPackage, REPOSITORY } from "../support/opam_repository.ts";

const ignore = lacks("opam", "apt-get", "gcc");

/** A box whose compiler is pinned to the machine's, so that no other release is searched. */
async function boxWith(files: Record<string, string>) {
  const box = new Box({ ...REPOSITORY, ...files });
  box.env.DKCODER_OPAM_REPOSITORY = box.path("repo");
  const version = (await box.exec(["ocamlc", "-version"])).stdout.trim();
  box.write({ "dkproject.jsonc": JSON.stringify({ ocaml: version }) });
  return box;
}

const BINUTILS = ["as", "ar", "ld", "ranlib"]
  .flatMap((name) => [name, `${Deno.build.arch}-linux-gnu-${name}`]);

const words = (version: string) => opamPackage("acme-words", `let v = "${version}"`, { version });
const asking = (requirement: string) =>
  `[@@@dk { packages = [ "${requirement}" ] }]\nlet () = print_string Acme_words.v`;

Deno.test("opam builds the version that a script or the lock asks for", { ignore }, async () => {
  using box = await boxWith({
    ...words("1.9"),
    ...words("2.0.1"),
    ...words("3.0"),
    "two.ml": asking("acme-words = 2.0"),
    "far.ml": asking("acme-words >= 99"),
    "src/AcmeShop_Std/Main.ml": asking("acme-words"),
  });
  await box.prints("2.0.1", ["two.ml"]);
  await box.fails(123, ["far.ml"], [/opam has acme-words 1\.9, 2\.0\.1, 3\.0/]);
  await box.fails(0, ["Lock"], []);
  assertMatch(box.read("dk.lock"), /2\.0\.1/);
  const env = { DKCODER_DATA_HOME: box.path("../other") };
  await box.prints("2.0.1", ["--locked", "AcmeShop.Main"], { env });
});

Deno.test(
  "opam builds only what dk's table or the user names, or with a yes",
  { ignore },
  async () => {
    using box = await boxWith({
      ...words("1"),
      ...opamPackage("routes", 'let v = "routes"'),
      "table.ml": "let () = print_string Routes.v",
      "them/AcmeFar_Std/Word.ml": '#require "acme-words";;\nlet v = Acme_words.v',
      "src/AcmeShop_Std/Main.ml": "let () = print_string AcmeFar_Std.Word.v",
    });
    await box.exec(["tar", "czf", "far.tar.gz", "-C", "them", "AcmeFar_Std"]);
    const libraries = { AcmeFar_Std: { url: `file://${box.path("far.tar.gz")}` } };
    box.write({
      "dkproject.jsonc": JSON.stringify({ ...JSON.parse(box.read("dkproject.jsonc")), libraries }),
    });
    const refusals = [["--sandbox", "table.ml"], ["Graph", "table.ml"], ["AcmeShop.Main"]];
    for (const args of refusals) {
      const { stderr } = await box.fails(123, args, [/opam was not asked/, /DKCODER_ALLOW_OPAM=1/]);
      assertNotMatch(stderr, /Fetching opam|Building/);
    }
    await box.prints("routes", ["table.ml"]);
    await box.prints("1", ["AcmeShop.Main"], { env: { DKCODER_ALLOW_OPAM: "1" } });
  },
);

Deno.test("a user's active switch keeps its compiler, and gains nothing", { ignore }, async () => {
  using box = await boxWith({
    ...opamPackage("routes", 'let v = "routes"'),
    "main.ml": "let () = print_string Routes.v",
  });
  const switchDir = box.path("user/default"), bin = `${switchDir}/bin`;
  // As after `eval $(opam env)`, the only compiler on PATH is in the folder that opam put there.
  box.write({ "user/default/.opam-switch/environment": `PATH\t=+=\t${bin}\tcomment\n` });
  Deno.renameSync(barePath(box, ["ocamlc", "ocamlopt", "ocamlrun"]), bin);
  const tools = "opam cp curl diff patch unzip getconf make";
  const PATH = `${bin}:${barePath(box, [...tools.split(" "), ...BINUTILS])}`;
  await box.prints("routes", ["main.ml"], { env: { PATH, OPAM_SWITCH_PREFIX: switchDir } });
  assertEquals([...Deno.readDirSync(switchDir)].length, 2);
});

Deno.test("dk installs opam where there is none, but not for a typo", { ignore }, async () => {
  using box = await boxWith({
    ...opamPackage("routes", 'let v = "routes"'),
    "main.ml": "let () = print_string Routes.v",
    "typo.ml": '#require "yojsn";;',
  });
  const dir = barePath(box);
  for (const { name } of Deno.readDirSync("/usr/bin")) {
    if (!/^opam/.test(name)) {
      await Deno.symlink(`/usr/bin/${name}`, `${dir}/${name}`).catch(() => {});
    }
  }
  const env = { PATH: dir };
  const typo = await box.fails(123, ["typo.ml"], [/Did you mean yojson/], { env });
  assert(!typo.stderr.includes("Installing"), typo.stderr);
  assertMatch((await box.prints("routes", ["main.ml"], { env })).stderr, /Installing opam/);
});

Deno.test("every way to run a program tells Bogue where its themes are", {
  ignore: ignore || lacks("dune"),
}, async () => {
  const code = 'let themes = Sys.getenv "BOGUE_DIR" |> Sys.readdir';
  const main = "let () = print_string Bogue.themes.(0)";
  using box = await boxWith({
    ...opamPackage("bogue", code, { data: "themes/default" }),
    "main.ml": main,
    "other.ml": 'let () = print_string (try Sys.getenv "BOGUE_DIR" with Not_found -> "unset")',
    "game/dune-project": "(lang dune 2.9)",
    "game/dune": "(executable (name game) (libraries bogue))",
    "game/game.ml": main,
  });
  await box.prints("default", ["main.ml"]);
  await box.prints("default", ["game/game.ml"]);
  await box.prints("default\n", ["Ml.Exec", "--", "sh", "-c", 'ls "${BOGUE_DIR?}"']);
  await box.prints("unset", ["other.ml"]);
  box.write({ "mine/own/theme.conf": "" });
  await box.prints("own", ["game/game.ml"], { env: { BOGUE_DIR: box.path("mine") } });
});

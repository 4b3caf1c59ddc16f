import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { listIfExists } from "../../lib/base/files.ts";
import { HOST_ABI } from "../../lib/base/host.ts";
import { barePath } from "../support/bare_path.ts";
import { Box, DK, lacks, ROOT } from "../support/box.ts";
import { opamPackage, REPOSITORY } from "../support/opam_repository.ts";
import { Site } from "../support/site.ts";

const NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"];

Deno.test("dk's own opam root builds what apt lacks, and never mixes two builds of a package", {
  ignore: lacks("opam", "apt-get", "gcc"),
}, async () => {
  using box = new Box({
    ...REPOSITORY,
    ...opamPackage("routes", 'let v = "routes"'),
    ...opamPackage("stringext", 'let origin = "opam"'),
    ...opamPackage("acme-words", "let v = Stringext.origin", { needs: "stringext" }),
    ...opamPackage("qrc", "let v = not_compilable"),
    ...opamPackage("clap", 'external major : unit -> int = "major"', {
      fields: 'depexts: [["libev-dev"] {os-family = "debian"}]',
      c: `#include <ev.h>\n#include <caml/mlvalues.h>
value major(value unit) { return Val_int(ev_version_major()); }`,
    }),
    "table.ml": "let () = print_string Routes.v",
    "debian.ml": 'let () = print_string (Stringext.trim_left "  apt")',
    "named.ml": '#require "acme-words";;\nlet () = print_string (Acme_words.v ^ Stringext.origin)',
    "stub.ml": "let () = print_int (Clap.major ())",
    "broken.ml": "let () = ignore Qrc.v",
    "absent.ml": "let () = ignore Bogue.v",
  });
  Deno.mkdirSync(join(box.root, "user"));
  Object.assign(box.env, { DKCODER_OPAM_REPOSITORY: "repo", HOME: join(box.root, "user") });
  for (const backend of ["--backend=bytecode", "--backend=native"]) {
    await box.prints("routes", [backend, "table.ml"]);
    await box.prints("apt", [backend, "debian.ml"]);
    await box.prints("opamopam", [backend, "named.ml"]);
    await box.prints("4", [backend, "stub.ml"]);
  }
  await box.fails(123, ["broken.ml"], [
    /not_compilable/,
    /could not build qrc\.1 with OCaml \d/,
    /opam install qrc/,
  ]);
  await box.fails(123, ["absent.ml"], [/opam has no package bogue/, /opam install bogue/]);
  await box.prints("opamopam", ["--offline", "--preclean", "named.ml"]);
  assertEquals(listIfExists(box.env.HOME), []);
});

Deno.test(
  "opam supplies a compiler where nothing else can",
  { ignore: lacks("opam") },
  async () => {
    using box = new Box({ ...REPOSITORY, "main.ml": 'let () = print_string (Str.quote "a.b")' });
    const ask = async (command) => (await box.exec(["sh", "-c", command])).stdout.trim();
    const version = await ask("ocamlc -version");
    // Building OCaml takes minutes, so this package copies the machine's.
    const programs = await ask("echo $(command -v ocamlc) $(command -v ocamlrun)");
    const copy = `cp ${programs} %{bin}% && cp -r ${await ask("ocamlc -where")} %{lib}%/ocaml`;
    box.write({
      "dkproject.jsonc": JSON.stringify({ ocaml: version.replace(/\.\d+$/, "") }),
      [`repo/packages/ocaml-base-compiler/ocaml-base-compiler.${version}/opam`]:
        `opam-version: "2.0"\nflags: compiler\ninstall: [["sh" "-c" "${copy}"]]`,
    });
    const tools = ["opam", "cp", "curl", "diff", "patch", "unzip", "getconf"];
    const env = { DKCODER_OPAM_REPOSITORY: "repo", PATH: barePath(box, tools) };
    const { stderr } = await box.prints("a\\.b", ["main.ml"], { env });
    assertMatch(stderr, /Building OCaml .* with opam/);
  },
);

Deno.test("a user who is not root gets packages, rewriters and their C libraries", {
  ignore: lacks("apt-get", "setpriv", "gcc"),
}, async () => {
  using box = new Box({
    "main.ml": `#require "ppx_deriving";;
type t = { x : int } [@@deriving show { with_path = false }]
let () = Lwt_main.run (let%lwt v = Lwt.return { x = 1 } in Lwt_io.print (show v))
let () = ignore (Sqlite3.db_open ":memory:")`,
    "wide.ml": 'let () = print_int (Zed_string.length (Zed_string.of_utf8 "e\\204\\129"))',
  });
  let dk = DK;
  if (Deno.uid() === 0) {
    // Root's own folders may be closed to others, so the other user gets copies.
    const [deno, cache, source] = ["deno", "cache", "dk"].map((name) => join(box.root, name));
    Deno.mkdirSync(cache), Deno.mkdirSync(source);
    const ours = ["cli.ts", "deno.json", "deno.lock", "lib"].map((name) => join(ROOT, name));
    await box.exec(["cp", "-r", ...ours, source]);
    await box.exec(["cp", "-r", join(box.env.DENO_DIR, "npm"), cache]);
    await box.exec(["cp", Deno.execPath(), deno]);
    await box.exec(["chown", "-R", "65534", box.root]);
    Object.assign(box.env, { DENO_DIR: cache, HOME: box.root });
    dk = [...NOBODY, deno, "run", "-q", "-A", join(source, "cli.ts")];
  }
  const runs = [["bytecode", "main", "{ x = 1 }"], ["native", "main", "{ x = 1 }"], [
    "auto",
    "wide",
    "1",
  ]];
  for (const [backend, name, want] of runs) {
    const { stdout, stderr } = await box.exec([...dk, `--backend=${backend}`, `${name}.ml`]);
    assertEquals(stdout, want, stderr);
  }
});

Deno.test("Env installs a team's archive, and again when it changes", {
  ignore: lacks("apt-get"),
}, async () => {
  using box = new Box({
    "plain.ml": 'let () = print_string (Str.quote "a.b")',
    "big.ml": "let () = print_string (Z.to_string (Z.shift_left Z.one 70))",
  });
  const name = `stdexport-${HOST_ABI}.zip`;
  async function pack(...packages: string[]) {
    const script = [...DK.slice(0, -1), join(ROOT, "scripts/make_stdexport.ts")];
    const made = await box.exec([...script, "--out=share", "--data-home=maker", ...packages]);
    assertEquals(made.stdout, `${box.path(`share/${name}`)}\n`, made.stderr);
  }
  const env = { PATH: barePath(box) };
  const run = (
    base,
    ...rest
  ) => [`--env-url-base=${base}`, ...rest.slice(0, -1), "StdStd_Env.Run", rest.at(-1)];
  const folder = `file://${box.path("share")}`;

  await pack();
  assertMatch((await box.prints("a\\.b", run(folder, "plain.ml"), { env })).stderr, /Installing/);
  assertEquals((await box.prints("a\\.b", run(folder, "plain.ml"), { env })).stderr, "");
  await box.fails(123, run(folder, "big.ml"), [/zarith/, /make_stdexport/], { env });
  await pack("zarith");
  const big = String(2n ** 70n);
  await box.prints(big, run(folder, "--offline", "big.ml"), { env });
  await box.prints(big, run(folder, "--backend=native", "big.ml"));

  await using site = new Site();
  for (const file of [name, `${name}.sha256`]) {
    site.pages.set(`/${file}`, Deno.readFileSync(box.path(`share/${file}`)));
  }
  const elsewhere = { env: { ...env, DKCODER_DATA_HOME: box.path("elsewhere") } };
  await box.fails(123, run(site.url, "big.ml"), [/insecure/i], elsewhere);
  for (const flag of ["--allow-insecure-http", "--allow-insecure-http", "--offline"]) {
    await box.prints(big, run(site.url, flag, "big.ml"), elsewhere);
  }
  assertEquals(site.requests, [`/${name}.sha256`, `/${name}`, `/${name}.sha256`]);
  site.pages.set(`/${name}.sha256`, "0".repeat(64));
  const { stderr } = await box.fails(
    123,
    run(site.url, "--allow-insecure-http", "big.ml"),
    [],
    elsewhere,
  );
  assert(stderr.includes("checksum"), stderr);
});

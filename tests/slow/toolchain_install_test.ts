// A machine without OCaml, made by leaving it off PATH.

import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { listIfExists } from "../../lib/base/files.ts";
import { barePath } from "../support/bare_path.ts";
import { Box, DK, lacks, ROOT, until } from "../support/box.ts";

const APT = ["apt-get", "apt-cache", "apt-config", "dpkg", "dpkg-deb", "gpgv"];
const PATH = Deno.env.get("PATH");
const C_TOOLS = ["gcc", "as", "ld"].map((name) => `${Deno.build.arch}-linux-gnu-${name}`);

const FILES = {
  "main.ml": `let () = Thread.join (Thread.create print_string (Str.quote "a.b"))
let () = ignore (Unix.getpid ()); print_string (" " ^ String.sub Sys.ocaml_version 0 3)`,
  "rewritten.ml": `type t = { x : int } [@@deriving show { with_path = false }]
let () = Lwt_main.run (let%lwt v = Lwt.return { x = Z.to_int Z.one } in Lwt_io.print (show v))`,
  "child.ml":
    'let () = ignore Z.one; exit (Sys.command "echo [$LD_LIBRARY_PATH$CAML_LD_LIBRARY_PATH$OCAMLLIB]")',
};

function freshMachine(programs: string[]) {
  const box = new Box(FILES);
  Deno.mkdirSync(join(box.root, "user"));
  Object.assign(box.env, {
    DKCODER_DATA_HOME: join(box.root, `it's "my" hôme`),
    HOME: join(box.root, "user"),
    PATH: barePath(box, programs),
  });
  return box;
}

Deno.test("a bare machine gets OCaml 5 once, and then its packages", {
  ignore: lacks(...APT, ...C_TOOLS),
}, async () => {
  using box = freshMachine(APT);
  const runs = await Promise.all([1, 2, 3].map(() => box.dk(["main.ml"])));
  for (const { stdout, stderr } of runs) assertMatch(stdout, /^a\\\.b 5\.\d$/, stderr);
  assertEquals(runs.filter(({ stderr }) => /Installing OCaml .* with apt/.test(stderr)).length, 1);

  const racing = await Promise.all([1, 2].map(() => box.prints("{ x = 1 }", ["rewritten.ml"])));
  assertEquals(racing.filter(({ stderr }) => /Installing .*liblwt/.test(stderr)).length, 1);
  const env = { PATH: barePath(box, [...C_TOOLS, "as", "ld"]) };
  await box.prints("{ x = 1 }", ["--offline", "--backend=native", "rewritten.ml"], { env });
  await box.prints("{ x = 1 }", ["--offline", "--sandbox", "rewritten.ml"]);
  const unset = {
    LD_LIBRARY_PATH: undefined,
    CAML_LD_LIBRARY_PATH: undefined,
    OCAMLLIB: undefined,
  };
  await box.prints("[]\n", ["child.ml"], { env: unset });

  const byHand = "ocamlfind ocamlc -package zarith -linkpkg child.ml -o child && ocaml -vnum";
  assertMatch((await box.dk(["Ml.Exec", "--", "sh", "-c", byHand])).stdout, /^5\./);
  assertEquals((await box.exec(["./child"], { env: unset })).stdout, "[]\n");
  assertEquals(listIfExists(box.env.HOME), []);

  const pack = [...DK.slice(0, -1), join(ROOT, "scripts/make_stdexport.ts"), "--out=share"];
  const packed = await box.exec(pack);
  assertEquals(packed.code, 0, packed.stderr);

  // The root's files name their folder, so a copy of the data home must not use them.
  const moved = join(box.root, "moved");
  Deno.renameSync(box.env.DKCODER_DATA_HOME, moved);
  await box.fails(123, ["--offline", "main.ml"], [/--offline forbids/], {
    env: { DKCODER_DATA_HOME: moved },
  });
  const fromArchive = [`--env-url-base=${box.path("share")}`, "--offline", "StdStd_Env.Run"];
  for (const backend of ["--backend=bytecode", "--backend=native"]) {
    await box.prints("{ x = 1 }", [backend, ...fromArchive, "rewritten.ml"], {
      env: { ...env, DKCODER_DATA_HOME: box.home },
    });
  }
});

Deno.test("conda-forge gives the project's version, also after a killed install", {
  ignore: lacks("micromamba"),
}, async () => {
  using box = freshMachine(["micromamba", "bash"]);
  box.write({ "dkproject.jsonc": '{ "ocaml": "5.3" }' });
  const installation = join(box.env.DKCODER_DATA_HOME, "dk-1/toolchains/ocaml-conda-5.3.0");
  const victim = box.spawn([...DK, "main.ml"]);
  await until(() => listIfExists(installation).length > 0, "the install to start");
  victim.kill("SIGKILL");
  await victim.stdin.close();
  await victim.output();

  for (const backend of ["bytecode", "native"]) {
    await box.prints("a\\.b 5.3", [`--backend=${backend}`, "main.ml"]);
  }
  assertEquals(listIfExists(box.env.HOME), []);
  box.write({ "other/dkproject.jsonc": '{ "ocaml": "4.99" }', "other/main.ml": "" });
  await box.fails(123, ["main.ml"], [/conda-forge has OCaml .*5\.3\.0/], { cwd: "other" });

  // The same environment, found on PATH without being activated.
  const part = listIfExists(installation).find(({ name }) =>
    listIfExists(join(installation, name, "env/bin")).some((file) => file.name === "ocamlc")
  );
  const env = {
    DKCODER_DATA_HOME: box.home,
    PATH: `${join(installation, part.name, "env/bin")}:${barePath(box, ["bash"])}`,
  };
  for (const backend of ["bytecode", "native"]) {
    await box.prints("a\\.b 5.3", ["--offline", `--backend=${backend}`, "main.ml"], { env });
  }
});

Deno.test("a compiler gives way to one that has the packages, and stays the default", {
  ignore: lacks("micromamba", ...APT),
}, async () => {
  using box = freshMachine(["micromamba", "bash"]);
  await box.prints("a\\.b 4.1", ["--backend=native", "main.ml"]);
  box.write({
    "json.ml": "let () = print_string (Yojson.Safe.to_string (`String Sys.ocaml_version))",
    "version.ml": "let () = print_string (String.sub Sys.ocaml_version 0 4)",
  });
  await box.fails(123, ["json.ml"], [/for OCaml 4\.14/, /opam install yojson/], {
    env: { PATH: barePath(box) },
  });

  // Mirrors that serve no other release leave the distribution's own compiler.
  const aptGet = (await box.exec(["sh", "-c", "command -v apt-get"], { env: { PATH } })).stdout;
  box.write({
    "bin/apt-get": `#!/bin/sh
case "$*" in *apt-index-*) echo "E: No such release" >&2; exit 100 ;; esac
exec ${aptGet.trim()} "$@"\n`,
  });
  Deno.chmodSync(box.path("bin/apt-get"), 0o755);
  const env = { PATH: `${box.path("bin")}:${barePath(box, APT)}` };
  const { stderr } = await box.prints('"4.13.1"', ["json.ml"], { env });
  assertMatch(stderr, /Installing OCaml 4\.13\.1 with apt[^]*Using OCaml 4\.13\.1, because/);
  await box.prints("4.14", ["version.ml"], { env });
});

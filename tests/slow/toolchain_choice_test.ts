// Compilers, programs and C libraries beside the OCaml 4.13 that is on PATH.

import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { DkError } from "../../lib/base/errors.ts";
import { ensureCLibraries } from "../../lib/toolchain/ensure_c_libraries.ts";
import { ensureProgram, NeedsOtherCompiler } from "../../lib/toolchain/ensure_program.ts";
import { openToolchain } from "../../lib/toolchain/open_toolchain.ts";
import { barePath } from "../support/bare_path.ts";
import { Box, lacks, ROOT } from "../support/box.ts";
import { requestFor } from "../support/packages.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

const JSON_VERSION = "let () = print_string (Yojson.Safe.to_string (`String Sys.ocaml_version))";

function test(name: string, files: Record<string, string>, body: (box: Box, request) => unknown) {
  Deno.test(name, { ignore: lacks("apt-get", "gcc") }, async () => {
    using box = new Box(files);
    box.env.DKCODER_DATA_HOME = SHARED_HOME;
    await body(box, { ...requestFor(box), dataHome: SHARED_HOME });
  });
}

test("a version of a package moves the script that asks for it, and no other", {
  "new.ml": `[@@@dk { packages = [ "yojson >= 2.2" ] }]\n${JSON_VERSION}`,
  "any.ml": JSON_VERSION,
  "pinned.ml": `[@@@dk { ocaml = "4.13"; packages = [ "yojson >= 2.2" ] }]\n${JSON_VERSION}`,
}, async (box) => {
  await box.prints('"5.3.0"', ["new.ml"]);
  await box.prints('"4.13.1"', ["any.ml"]);
  box.write({ "new.ml": `${box.read("new.ml")} (* edited *)` });
  // No client is on this PATH, so the move must have been remembered.
  const env = { PATH: barePath(box, ["ocamlc"]) };
  assertEquals((await box.prints('"5.3.0"', ["new.ml"], { env })).stderr, "");
  await box.fails(123, ["pinned.ml"], [/debian:bookworm has yojson 2\.0\.2/, /pins OCaml 4\.13/]);
});

test("a lock of version 2 gives each script its compiler and packages", {}, async (box) => {
  await box.exec(["cp", "-R", `${ROOT}/tests/fixtures/format_2/.`, "."]);
  const lock = box.read("dk.lock");
  await box.prints('"5.3.0"', ["--locked", "report.ml"]);
  await box.prints("4\\.13\\.1", ["--locked", "old.ml"]);
  await box.prints("", ["Lock"]);
  assertEquals(box.read("dk.lock"), lock);
  box.write({ "dk.lock": lock.replace("2.2.2", "2.2.1") });
  await box.fails(123, ["report.ml"], [/yojson = 2\.2\.1/, /installed yojson is 2\.2\.2/]);
});

test("a dk under Ml.Exec uses the compiler there with its packages", {
  "dkproject.jsonc": '{ "ocaml": "5.3" }',
  "main.ml": JSON_VERSION,
}, async (box) => {
  const { stdout } = await box.dk(["Ml.Exec", "--", "sh", "-c", 'printf %s "$PATH"']);
  box.write({ "dkproject.jsonc": "{}" });
  const env = { PATH: stdout, DKCODER_DATA_HOME: box.home };
  await box.prints('"5.3.0"', ["main.ml"], { env });
  await box.prints("", ["Lock"], { env });
  assertEquals(JSON.parse(box.read("dk.lock")).ocaml.source, "debian:trixie");
});

test("Dune 3 serves OCaml 4.13, and Merlin is said to need another", {
  "dune-project": "(lang dune 3.10)",
  "dune": "(executable (name main))",
  "main.ml": "let () = print_string Sys.ocaml_version",
}, async (box, request) => {
  const toolchain = await openToolchain(request);
  const { path, env } = await ensureProgram(toolchain, "dune", request);
  const { stdout, stderr } = await box.exec([path, "exec", "--root=.", "./main.exe"], { env });
  assertEquals(stdout, toolchain.version, stderr);
  const merlin = ensureProgram(toolchain, "ocamlmerlin", request, { mayBuild: false });
  assertEquals((await assertRejects(() => merlin, NeedsOtherCompiler)).version, "5.3");
  await assertRejects(() => ensureProgram(toolchain, "vi", request), DkError, "cannot install");
});

test("a C library is installed for the C library of each compiler", {
  "probe.c": "#include <yaml.h>\nint main(void) { return puts(yaml_get_version_string()) < 0; }",
}, async (box, base) => {
  for (const version of ["4.13", "5.3"]) {
    const request = { ...base, version };
    const found = await ensureCLibraries(await openToolchain(request), ["yaml-0.1", "m"], request);
    const { env, runEnv, config } = found.toolchain;
    const words = [config.c_compiler, ...found.compileFlags, "probe.c", ...found.linkFlags];
    const built = await box.exec(["env", ...words], { env });
    assert(built.code === 0, built.stderr);
    assertMatch((await box.exec(["./a.out"], { env: runEnv })).stdout, /^0\.2\./);
  }
  const toolchain = await openToolchain(base);
  await assertRejects(
    () => ensureCLibraries(toolchain, ["no-such"], base),
    DkError,
    "libno-such-dev",
  );
  await assertRejects(() => ensureCLibraries(toolchain, ["--help"], base), DkError, "not the name");
});

test("a lock selects the versions of rewriters too", {
  "main.ml": "type t = A [@@deriving show] let () = print_string (show A)",
}, async (box) => {
  await box.prints("", ["Lock"]);
  const lock = JSON.parse(box.read("dk.lock"));
  assertMatch(lock.packages["ppx_deriving.show"].source, /^debian:/);
  await box.prints("Main.A", ["--locked", "main.ml"]);
  lock.packages["ppx_deriving.show"].version = "0.1";
  box.write({ "dk.lock": JSON.stringify(lock) });
  await box.fails(123, ["main.ml"], [/ppx_deriving\.show = 0\.1/]);
});

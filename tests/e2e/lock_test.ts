// What a lock selects, with the compiler that the machine has. Nothing here downloads.

import { assertEquals, assertMatch } from "@std/assert";
import { formatLock, readLock } from "../../lib/project/lock_file.ts";
import { ROOT, story } from "../support/box.ts";
import { makePackage } from "../support/packages.ts";

const MAIN = { "main.ml": 'let () = print_string (Str.quote "a.b")' };
const FIXTURE = `${ROOT}/tests/fixtures/format_2`;

async function locked(box, options = {}) {
  await box.prints("", ["--offline", "Lock"], options);
  return JSON.parse(box.read("dk.lock"));
}

Deno.test("a lock of version 2 opens whole", () => {
  const lock = readLock(`${FIXTURE}/dk.lock`);
  assertEquals(lock.builds.map(({ ocaml, scripts }) => [ocaml.source, ...scripts]), [
    ["debian:trixie", "report.ml"],
    ["debian:bookworm", "old.ml"],
  ]);
  assertEquals(lock.builds[0].packages.yojson, { version: "2.2.2", source: "debian:trixie" });
  assertEquals(formatLock(lock), Deno.readTextFileSync(`${FIXTURE}/dk.lock`));
});

story("a locked compiler that cannot be had is named with its source", MAIN, async (box) => {
  const lock = await locked(box), ocaml = { version: "5.0.0", source: "conda-forge" };
  await box.prints("a\\.b", ["--offline", "--locked", "main.ml"]);
  box.write({ "dk.lock": JSON.stringify({ ...lock, ocaml }) });
  await box.fails(123, ["--offline", "main.ml"], [/dk\.lock names OCaml 5\.0\.0 from conda-forge/]);

  // A pin that has changed since wins, and so does locking again.
  box.write({ "dkproject.jsonc": JSON.stringify({ ocaml: lock.ocaml.version }) });
  assertMatch((await box.prints("a\\.b", ["--offline", "main.ml"])).stderr, /locked at 5\.0\.0/);
  box.write({ "dkproject.jsonc": "{}" });
  assertEquals(await locked(box), lock);
});

story("a locked version of a package is required where a provider could supply it", {
  "main.ml": "let () = print_int Dial.v",
}, async (box) => {
  await makePackage(box, "lib/gauges", { "dial.ml": "let v = 1" });
  box.write({ "lib/gauges/META": `version = "1.5"\n${box.read("lib/gauges/META")}` });
  const options = { env: { OCAMLPATH: box.path("lib") } }, lock = await locked(box, options);
  assertEquals(lock.packages, { gauges: { version: "1.5", source: "path" } });
  const wants = (source) =>
    box.write({
      "dk.lock": JSON.stringify({ ...lock, packages: { gauges: { version: "2.0", source } } }),
    });
  wants("path");
  const { stderr } = await box.prints("1", ["--offline", "main.ml"], options);
  assertMatch(stderr, /gauges is 1\.5, locked at 2\.0/);
  wants("opam");
  await box.fails(123, ["--offline", "main.ml"], [/gauges = 2\.0/, /gauges is 1\.5/], options);
});

story("a lock of version 1 passes its check, and dk Lock makes it version 2", MAIN, async (box) => {
  const lock = await locked(box), { version } = lock.ocaml;
  const first = { version: 1, ocaml: version, packages: { str: version }, scripts: ["main.ml"] };
  box.write({ "dk.lock": JSON.stringify({ ...first, libraries: {} }) });
  await box.prints("", ["--offline", "--locked", "Lock"]);
  assertEquals(await locked(box), lock);
});

story("the packages of a generator are locked too", {
  "main.ml": "let () = print_int Table.n",
  "table.gen.ml": 'let () = ignore Str.quote; print_string "let n = 3"',
}, async (box) => {
  assertEquals(Object.keys((await locked(box)).packages), ["str"]);
  await box.prints("3", ["--offline", "--locked", "main.ml"]);
});

story("a damaged lock of version 2 is refused with the place", MAIN, async (box) => {
  const ocaml = { version: "5.3.0", source: "opam" };
  const cases = [
    [{ ocaml: "5.3.0" }, /version of "ocaml"/],
    [{ ocaml: { ...ocaml, version: ">= 5" } }, /version of "ocaml"/],
    [{ ocaml, packages: { lwt: { version: "5" } } }, /version of lwt/],
    [{ ocaml, otherCompilers: [null] }, /"otherCompilers"/],
    [{ version: 3 }, /knows 1 and 2/],
  ];
  for (const [fields, pattern] of cases) {
    box.write({ "dk.lock": JSON.stringify({ version: 2, libraries: {}, ...fields }) });
    await box.fails(123, ["--offline", "main.ml"], [/dk\.lock/, pattern]);
  }
});

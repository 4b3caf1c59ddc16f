import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { type Box, story } from "../support/box.ts";
import { tarGz } from "../support/make_archive.ts";

const declaration = (id: string, url: string) =>
  `module _ = ${id}\n(** {[ \`v1 [ \`kind (\`std [ \`src ["${url}"] ]) ] ]} *)\n`;

function publish(box: Box, km: number) {
  const geo = declaration("AcmeGeo_Std", `file://${box.path("geo.tgz")}`);
  box.write({
    "geo.tgz": tarGz({ "AcmeGeo_Std/Unit.ml": "let factor = 2" }),
    "maps.tgz": tarGz({
      "AcmeMaps_Std/Route.ml": `${geo}let km = ${km} * AcmeGeo_Std.Unit.factor`,
      "AcmeMaps_Std/Unreached.ml": "not OCaml at all (",
    }),
  });
}

story("dk Lock accepts new content, records versions and drops what is gone", {
  "src/AcmeTrip_Std/Main.ml": "let () = print_int AcmeMaps_Std.Route.km; ignore Str.quote",
}, async (box) => {
  const libraries = {
    AcmeMaps_Std: { url: `file://${box.path("maps.tgz")}` },
    AcmeUnused_Std: { url: `file://${box.path("nowhere")}` },
  };
  box.write({ "dkproject.jsonc": JSON.stringify({ libraries }) });
  publish(box, 21);
  await box.prints("42", ["AcmeTrip.Main"]);
  publish(box, 22);
  await box.fails(123, ["--locked", "Lock"], [/not up to date/, /Changed AcmeMaps_Std/]);
  assertMatch((await box.prints("", ["Lock"])).stderr, /Changed AcmeMaps_Std from/);
  const text = box.read("dk.lock"), lock = JSON.parse(text);
  assertEquals(Object.keys(lock.libraries), ["AcmeGeo_Std", "AcmeMaps_Std"]);
  assertEquals(Object.keys(lock.packages), ["str"]);
  assertNotMatch((await box.prints("44", ["--locked", "AcmeTrip.Main"])).stderr, /warning/);

  box.write({ "dk.lock": JSON.stringify({ ...lock, version: 1, ocaml: "4.02.3", packages: {} }) });
  const differs = /OCaml is .*, locked at 4\.02\.3; str is not locked/;
  await box.fails(123, ["--locked", "AcmeTrip.Main"], [differs]);
  assertMatch((await box.prints("44", ["AcmeTrip.Main"])).stderr, differs);

  box.write({ "dkproject.jsonc": "{}", "src/AcmeTrip_Std/Main.ml": "" });
  await box.prints("", ["Lock"]);
  assertEquals(JSON.parse(box.read("dk.lock")).libraries, {});
});

story("dk Lock also updates what a loose script declares", {}, async (box) => {
  const maps = declaration("AcmeMaps_Std", `file://${box.path("maps.tgz")}`);
  box.write({ "main.ml": `${maps}let () = print_int AcmeMaps_Std.Route.km` });
  publish(box, 1);
  await box.prints("2", ["main.ml"]);
  publish(box, 2);
  await box.prints("", ["Lock"]);
  await box.prints("4", ["main.ml"]);
});

story("dk Lock covers loose scripts at the top, and those it was once given", {
  "main.ml": "let _ = Str.quote",
  "ops/clean.ml": "let _ = Unix.getpid",
}, async (box) => {
  await box.fails(123, ["--locked", "main.ml"], [/there is no .*dk\.lock/]);
  await box.prints("", ["Lock", "ops/clean.ml"]);
  await box.prints("", ["Lock"]);
  const { packages, scripts } = JSON.parse(box.read("dk.lock"));
  assertEquals([Object.keys(packages), scripts], [["str", "unix"], ["main.ml", "ops/clean.ml"]]);
  await box.prints("", ["--locked", "main.ml"]);
});

story("the C warnings of a Them library are neither shown nor fatal", {
  "main.ml": "let () = print_int (AcmeMaps_Std.Route.km ())",
  "maps.tgz": tarGz({
    "AcmeMaps_Std/Route.ml": 'external km : unit -> int = "km"',
    "AcmeMaps_Std/km.c":
      "#include <caml/mlvalues.h>\n#warning theirs\nvalue km(value u) { return Val_int(7); }\n",
  }),
}, async (box) => {
  const libraries = { AcmeMaps_Std: { url: `file://${box.path("maps.tgz")}` } };
  box.write({ "dkproject.jsonc": JSON.stringify({ libraries }) });
  assertNotMatch((await box.prints("7", ["--fatal-warnings", "main.ml"])).stderr, /theirs/);
  assertNotMatch((await box.prints("", ["--fatal-warnings", "Check", "main.ml"])).stderr, /theirs/);
});

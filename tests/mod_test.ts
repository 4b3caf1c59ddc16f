import { assert, assertEquals, assertRejects } from "@std/assert";
import config from "../deno.json" with { type: "json" };
import { VERSION } from "../lib/base/version.ts";
import * as dk from "../mod.ts";
import { story } from "./support/box.ts";

Deno.test("the public names are exactly those that were promised", () => {
  assertEquals(
    Object.keys(dk).join(" "),
    [
      "DkError DownloadFailed DownloadNoncatchableSecurityViolation analyze build compareIds",
      "doubleUnderscoreName downloadUrl expandAlias fetchUrl fullName parseLibraryId parseModuleId",
      "parsePackageId readTraces run traceFiles visitTraces",
    ].join(" "),
  );
});

Deno.test("dk reports the version of its package", () => assertEquals(VERSION, config.version));

story("a script is analysed, built and run, and leaves traces", {
  "src/AcmeShop_Std/Rate.ml": 'let v = String.length (Str.quote "a.b")',
  "src/AcmeShop_Std/Main.ml": "let () = exit (Rate.v + int_of_string Sys.argv.(1))",
  "broken.ml": "let x : int = ()",
}, async (box) => {
  const options = { projectDir: box.dir, dataHome: box.home };
  const { entry, modules, packages } = await dk.analyze("AcmeShop.Main", options);
  assertEquals(modules.map(({ id, uses }) => [id, uses]), [
    ["AcmeShop_Std.Rate", []],
    [entry, ["AcmeShop_Std.Rate"]],
  ]);
  assertEquals(packages.map(({ name }) => name), ["str"]);

  const { program, args, env } = await dk.build("AcmeShop.Main", options);
  assertEquals((await box.exec([program, ...args, "1"], { env })).code, 5);
  assertEquals(await dk.run("AcmeShop.Main", { ...options, args: ["2"] }), 6);

  const traces = (await Promise.all(dk.traceFiles(options).map(dk.readTraces))).flat();
  assert(traces.some(({ key }) => key.includes("AcmeShop_Std__Rate.ml")));
  const error = await assertRejects(() => dk.run(box.path("broken.ml"), options), dk.DkError);
  assert(error.output?.includes("line 1, characters 14-16"));
});

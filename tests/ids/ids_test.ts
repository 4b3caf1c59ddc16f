import { assertEquals, assertThrows } from "@std/assert";
import { expandAlias, shortestAlias } from "../../lib/ids/alias.ts";
import { isLibraryId, parseLibraryId } from "../../lib/ids/library_id.ts";
import * as ids from "../../lib/ids/module_id.ts";
import { isUnitName, moduleNameOfFile } from "../../lib/ids/module_name.ts";

Deno.test("a library id splits at the second capital and the first underscore", () => {
  assertEquals(parseLibraryId("Tr1SQLite3_Std_intf"), {
    name: "Tr1SQLite3_Std_intf",
    vendor: "Tr1",
    qualifier: "SQLite3",
    unit: "Std_intf",
  });
  assertEquals(["Acme_Std", "ACME_Std", "AcmeShop", "ManagerApp_ml"].filter(isLibraryId), []);
});

Deno.test("an invalid id is told which rule it breaks", () => {
  const rules = {
    "ACME_Std.Main": "vendor must be a capital",
    "Acme_Std.Main": "followed by a qualifier",
    "AcmeShop_std.Main": "unit that starts with a capital",
    "AcmeShop__Std.Main": "two underscores",
    "AcmeShop_Std_.Main": "end with an underscore",
    "Acme-Shop_Std.Main": "only ASCII letters",
    "AcmeShop_Std.main": "start with a capital",
    "AcmeShop_Std.Foo'": "only ASCII letters",
    "AcmeShop_Std.A__B": "two underscores",
    "AcmeShop_Std.AcmeMaps_Std": "form of a library id",
    "AcmeShop_Std": "no module in it",
  };
  for (const [id, rule] of Object.entries(rules)) {
    assertThrows(() => ids.parseModuleId(id), Error, rule);
  }
});

Deno.test("a module id has a front, a tail and two spellings", () => {
  const id = ids.parseModuleId("AcmeShop_Std.Cart.Http_");
  assertEquals(id, {
    kind: "standard",
    library: "AcmeShop_Std",
    namespaceFront: ["Cart"],
    namespaceTail: "Http_",
  });
  assertEquals(ids.fullName(id), "AcmeShop_Std.Cart.Http_");
  assertEquals(ids.doubleUnderscoreName(id), "AcmeShop_Std__Cart__Http_");
});

Deno.test("special modules have fixed tails, and a library is no module", () => {
  const { kind, namespaceTail } = ids.parseModuleId("AcmeShop_Std.open__");
  assertEquals([kind, namespaceTail], ["open", "open__"]);
  assertEquals(ids.fullName(ids.parseModuleId("AcmeShop_Std.lib__")), "AcmeShop_Std.AcmeShop_Std'");
  assertThrows(() => ids.parseModuleId("AcmeShop_Std"), Error, "no module in it");
});

Deno.test("ids sort by library and then term by term", () => {
  const sorted = ["AbCd_E.A", "AbCd_E.A.Z", "AbCd_E.A1", "AbCd_E.B", "AbCd_E1.A"];
  assertEquals(
    sorted.toReversed().map(ids.parseModuleId).sort(ids.compareIds).map(ids.fullName),
    sorted,
  );
});

Deno.test("aliases leave out Std from the right", () => {
  const aliases = {
    "Our.ReadMe": "OurStd_Std.ReadMe",
    "OurTests.Suite.One": "OurTests_Std.Suite.One",
    "StdStd_Env.Run": "StdStd_Env.Run",
  };
  for (const [alias, id] of Object.entries(aliases)) {
    assertEquals([expandAlias(alias), shortestAlias(id)], [id, alias]);
  }
  assertEquals(expandAlias("Run"), "StdStd_Std.Run");
});

Deno.test("a module name is the file's stem without any extension, capitalised", () => {
  assertEquals(["/pa.th/x.ml.pp", "a\\b_c.mli", "é.ml"].map(moduleNameOfFile), ["X", "B_c", "é"]);
  assertEquals(["X'", "My-script", "01", ""].map(isUnitName), [true, false, false, false]);
});

// Two folders whose libraries have the same id.

import { assertMatch } from "@std/assert";
import { story } from "../support/box.ts";

const FILES = {
  "a/AcmeShop_Std/Rate.ml": "let v = 1",
  "a/AcmeShop_Std/Rate_test.ml": "let () = assert (Rate.v = 1)",
  "b/AcmeShop_Std/Rate.ml": 'let v = "two"',
  "b/AcmeShop_Std/Rate_test.ml": 'let () = assert (Rate.v = "one")',
};

story("Check covers each of two libraries with the same id", FILES, async (box) => {
  await box.prints("", ["Check", "a", "b"]);
  box.write({ "b/AcmeShop_Std/Rate.ml": "let v : string = 2" });
  await box.fails(123, ["Check", "a", "b"], [/File "b\/AcmeShop_Std\/Rate\.ml"/]);
});

story("Test runs the tests of each of two libraries with the same id", FILES, async (box) => {
  const { stdout } = await box.dk(["Test"]);
  assertMatch(stdout, /FAIL b\/AcmeShop_Std\/Rate_test\.ml[^]*Assert[^]*1 passed, 1 failed/);
});

import { assertEquals } from "@std/assert";
import { writeExport } from "../../lib/generators/write_export.ts";
import { story } from "../support/box.ts";

story("the manifest follows an export whose files are already in place", {}, (box) => {
  const write = (files: Record<string, string>) =>
    writeExport(box.path("out"), new Map(Object.entries(files)), { otherwise: "" });
  write({ kept: "1", gone: "1" });
  // This is what a dk that was killed before its last step leaves.
  box.write({ "out/kept": "2" });
  Deno.removeSync(box.path("out/gone"));
  assertEquals(write({ kept: "2" }), false);

  box.write({ "out/gone": "the user's" });
  assertEquals(write({ kept: "3" }), true);
  assertEquals([box.read("out/kept"), box.read("out/gone")], ["3", "the user's"]);
});

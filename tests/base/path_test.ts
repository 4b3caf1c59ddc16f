import { assertEquals } from "@std/assert";
import * as std from "@std/path";
import fc from "fast-check";
import * as ours from "../../lib/base/path.ts";
import { effort } from "../support/effort.ts";

const path = fc.array(fc.constantFrom("/", "/", ".", "..", "a", "b.ml", "é", " ", "\n"), {
  minLength: 1,
}).map((parts) => parts.join(""));

Deno.test("paths are handled as @std/path handles them", () => {
  const property = fc.property(path, path, (a, b) => {
    assertEquals(ours.join(a, "", b), std.join(a, "", b), "join");
    assertEquals(ours.resolve(a, "", b), std.resolve(a, "", b), "resolve");
    assertEquals(ours.relative(a, b), std.relative(a, b), "relative");
    assertEquals(ours.dirname(a), std.dirname(a), "dirname");
    assertEquals(ours.basename(a, ".ml"), std.basename(a, ".ml"), "basename");
    assertEquals(ours.isAbsolute(a), std.isAbsolute(a), "isAbsolute");
  });
  fc.assert(property, effort(3000));
});

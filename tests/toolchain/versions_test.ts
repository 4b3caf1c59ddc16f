import { assert, assertEquals } from "@std/assert";
import { allOf, compareVersions, isConstraint, parseRequirement } from "../../lib/base/versions.ts";
import { satisfies } from "../../lib/base/versions.ts";
import { exampleOf } from "../../lib/toolchain/providers/ocaml_versions.ts";
import { upstreamVersion } from "../../lib/toolchain/store/control_file.ts";

Deno.test("versions are ordered by their numbers, not by their letters", () => {
  const sorted = ["4.9", "4.13.1", "v4.14", "5.3.0+flambda", "20240715"];
  assertEquals(sorted.toReversed().sort(compareVersions), sorted);
  assertEquals(compareVersions("5.3", "5.3.0"), 0);
});

Deno.test("a constraint accepts what each of its bounds accepts", () => {
  const accepted = (constraint) =>
    ["4.1.0", "4.14.2", "5.0.0", "5.3.0+flambda", ""].filter((v) => satisfies(v, constraint));
  assertEquals(accepted("4.1"), ["4.1.0"]);
  assertEquals(accepted("= 5.3.0"), ["5.3.0+flambda"]);
  assertEquals(accepted(">=5"), ["5.0.0", "5.3.0+flambda"]);
  assertEquals(accepted(allOf(">= 4.14", undefined, "< 5.0")), ["4.14.2"]);
  assertEquals(accepted("newest"), []);
  assert(satisfies("v0.17.0", "= 0.17"));
  for (const text of ["", ">", "> 5", "5,", "<= 5", "5 || 4"]) assert(!isConstraint(text), text);
});

Deno.test("a requirement is a findlib name and perhaps a constraint", () => {
  assertEquals(parseRequirement("lwt.unix"), { name: "lwt.unix" });
  assertEquals(parseRequirement("yojson>=2.2"), { name: "yojson", constraint: ">=2.2" });
  for (const text of ["--purge", "a b", "a >= x", "a.", "a/b", "a 2"]) {
    assertEquals(parseRequirement(text), undefined, text);
  }
});

Deno.test("a constraint that no supported compiler can meet has no example", () => {
  const examples = [">= 5.1", "< 5.0", "5.5", "5.1.1", "4.08", "4.13, >= 5.1"].map(exampleOf);
  assertEquals(examples, ["5.3.0", "4.14.0", "5.5.0", "5.1.1", undefined, undefined]);
});

Deno.test("Debian's additions to a version are taken off", () => {
  const versions = ["2.2.2-1+b1", "1:0.17.1-2", "20240715+ds-1+b2", "1:1.3.dfsg+really1.3.1-1"];
  assertEquals(versions.map(upstreamVersion), ["2.2.2", "0.17.1", "20240715", "1.3.1"]);
});

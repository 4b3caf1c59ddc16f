import { assertEquals } from "@std/assert";
import { spdx } from "../../lib/tools/sbom/spdx.ts";

Deno.test("spdx() gives parts with similar names distinct ids", () => {
  const refs = ["c:a-b", "c:a__b", "c:a++b", "c:a-b.2", "c:plain_name"];
  const parts = refs.map((ref) => ({ ref, name: ref, purl: "", needs: [] }));
  const { packages, relationships } = spdx({ name: "x", roots: refs, parts });
  const ids = packages.slice(1).map(({ SPDXID }) => SPDXID);
  assertEquals([new Set(ids).size, ids.at(-1)], [refs.length, "SPDXRef-Package-c-plain-name"]);
  assertEquals(relationships.slice(1).map(({ relatedSpdxElement }) => relatedSpdxElement), ids);
});

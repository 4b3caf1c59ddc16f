import { assert, assertEquals } from "@std/assert";
import { Spec } from "@cyclonedx/cyclonedx-library";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { sha256 } from "../../lib/base/hash.ts";
import { type Box, story } from "../support/box.ts";
import { MAPS, writeSbomProject } from "../support/sbom_project.ts";

/** Validates against the published schema, which the library carries. */
function assertValid(bom: unknown) {
  const root = import.meta.resolve("@cyclonedx/cyclonedx-library");
  const schema = (name: string) =>
    JSON.parse(Deno.readTextFileSync(new URL(`../res/schema/${name}.SNAPSHOT.schema.json`, root)));
  const ajv = new Ajv({ strict: false, formats: { "idn-email": true } });
  addFormats(ajv);
  ajv.addFormat("iri-reference", (text) => URL.canParse(text, "https://example.invalid/"));
  for (const name of ["spdx", "jsf-0.82"]) {
    ajv.addSchema(schema(name), `http://cyclonedx.org/schema/${name}.SNAPSHOT.schema.json`);
  }
  const validate = ajv.compile(schema(`bom-${Spec.Version.v1dot6}`));
  assert(validate(bom), JSON.stringify(validate.errors));
  assert(!validate({ ...bom, components: [{ name: "no type" }] }));
}

async function sbom(box: Box, args: string[], env = {}) {
  const result = await box.dk(args, { env: { SOURCE_DATE_EPOCH: "86400", ...env } });
  assertEquals(result.code, 0, result.stderr);
  return result.stdout;
}

story("SBOM lists a project or an entry, validly and reproducibly", {}, async (box) => {
  await writeSbomProject(box, "one");
  const text = await sbom(box, ["--project-dir=one", "SBOM"]), bom = JSON.parse(text);
  assertValid(bom);
  assertEquals(bom.metadata.timestamp, "1970-01-02T00:00:00Z");
  const parts = Object.fromEntries(bom.components.map((part) => [part.name, part]));
  const facts = (name: string) => [parts[name].properties[0].value, parts[name].licenses[0]];
  assertEquals(facts("AcmeTrip_Std"), ["you", { expression: "MIT OR Apache-2.0" }]);
  assertEquals(facts("AcmeMaps_Std"), ["them", { license: { id: "MIT" } }]);
  assertEquals(facts("AcmeGeo_Std"), ["them", { license: { name: "Do as you please" } }]);
  assertEquals(facts("Tr1Stdlib_V414Io"), ["bundled", { license: { id: "Apache-2.0" } }]);
  assertEquals(parts.AcmeMaps_Std.version, "1.2.3");
  assertEquals(parts.AcmeMaps_Std.hashes, [{ alg: "SHA-256", content: sha256(MAPS) }]);
  assertEquals(parts.unix.purl, `pkg:opam/ocaml@${parts.ocaml.version}#unix`);
  const needs = Object.fromEntries(bom.dependencies.map((edge) => [edge.ref, edge.dependsOn]));
  assertEquals(needs.AcmeMaps_Std, ["findlib:unix", "ocaml"]);
  assertEquals(new Set(Object.values(needs).flat()).size, bom.components.length);

  await writeSbomProject(box, "two");
  const elsewhere = { DKCODER_DATA_HOME: `${box.home}2` };
  assertEquals(await sbom(box, ["--project-dir=two", "SBOM"], elsewhere), text);

  const entry = JSON.parse(await sbom(box, ["--project-dir=one", "SBOM", "AcmeApart.Other"]));
  assertEquals(entry.metadata.component.name, "AcmeApart_Std.Other");
  assertEquals(
    entry.components.map((part) => part.name),
    ["AcmeApart_Std", "AcmeGeo_Std", "DkRuntime_Std", "str", "ocaml"],
  );
});

story("SBOM refuses an unknown format and a time that is none", {}, async (box) => {
  await box.fails(124, ["SBOM", "--format=xml"], [/cyclonedx and spdx/]);
  await box.fails(123, ["SBOM"], [/SOURCE_DATE_EPOCH/], { env: { SOURCE_DATE_EPOCH: "today" } });
});

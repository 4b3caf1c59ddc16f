import { VERSION } from "../../base/version.ts";
import { isSpdxExpression } from "./licenses.ts";
import type { Bill, Part } from "./parts.ts";

const SUBJECT = "subject";

function licensesOf(license: string): object[] {
  if (!isSpdxExpression(license)) return [{ license: { name: license } }];
  return [license.includes(" ") ? { expression: license } : { license: { id: license } }];
}

function componentOf(part: Part): object {
  const { ref, name, origin, source, distributedAs, version, hash, purl, license, location } = part;
  const facts = { "dk:origin": origin, "dk:source": source, "dk:distributed-as": distributedAs };
  return {
    "bom-ref": ref,
    type: origin === "runtime" ? "platform" : "library",
    name,
    version: version || undefined,
    hashes: hash && [{ alg: hash.algorithm, content: hash.hex }],
    licenses: license && licensesOf(license),
    purl,
    externalReferences: location &&
      [{ type: location.kind === "git" ? "vcs" : "distribution", url: location.url }],
    properties: Object.entries(facts).flatMap(([name, value]) => value ? { name, value } : []),
  };
}

/** The bill as a CycloneDX 1.6 document. */
export function cycloneDx({ name, roots, parts, timestamp, uuid }: Bill): object {
  return {
    bomFormat: "CycloneDX",
    specVersion: "1.6",
    serialNumber: `urn:uuid:${uuid}`,
    version: 1,
    metadata: {
      timestamp,
      tools: { components: [{ type: "application", name: "dk", version: VERSION }] },
      component: { "bom-ref": SUBJECT, type: "application", name },
    },
    components: parts.map(componentOf),
    dependencies: [
      { ref: SUBJECT, dependsOn: roots },
      ...parts.map(({ ref, needs }) => ({ ref, dependsOn: needs })),
    ],
  };
}

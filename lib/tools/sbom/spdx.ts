import { VERSION } from "../../base/version.ts";
import { isSpdxExpression } from "./licenses.ts";
import type { Bill, Part } from "./parts.ts";

const DOCUMENT = "SPDXRef-DOCUMENT";
const SUBJECT = "SPDXRef-Subject";
const UNKNOWN = "NOASSERTION";

/**
 * The id of each part, by its `ref`. An id takes only letters, digits, dots and hyphens, so two refs
 * may give the same text. The later one then gets a number.
 */
function idsOf(parts: readonly Part[]): Map<string, string> {
  const ids = new Map<string, string>(), taken = new Set<string>();
  for (const { ref } of parts) {
    const stem = `SPDXRef-Package-${ref.replaceAll("-", "--").replace(/[^A-Za-z0-9.-]/g, "-")}`;
    let id = stem;
    for (let count = 2; taken.has(id); count++) id = `${stem}.${count}`;
    taken.add(id);
    ids.set(ref, id);
  }
  return ids;
}

function downloadLocationOf({ location }: Part): string {
  if (!location || !/^(https?|ssh|git):\/\//.test(location.url)) return UNKNOWN;
  if (location.kind === "archive") return location.url;
  return `${location.url.startsWith("git:") ? "" : "git+"}${location.url}@${location.commit}`;
}

function packageOf(part: Part, id: string): object {
  const { name, version, hash, purl, license, source, distributedAs } = part;
  const isKnown = license !== undefined && isSpdxExpression(license);
  return {
    SPDXID: id,
    name,
    versionInfo: version || undefined,
    sourceInfo: source && `Built by ${source}`,
    primaryPackagePurpose: "LIBRARY",
    downloadLocation: downloadLocationOf(part),
    filesAnalyzed: false,
    checksums: hash && [{ algorithm: hash.algorithm.replace("-", ""), checksumValue: hash.hex }],
    licenseConcluded: UNKNOWN,
    licenseDeclared: isKnown ? license : UNKNOWN,
    licenseComments: license && !isKnown ? `Its authors state: ${license}` : undefined,
    externalRefs: [purl, distributedAs ?? []].flat().map((referenceLocator) => ({
      referenceCategory: "PACKAGE-MANAGER",
      referenceType: "purl",
      referenceLocator,
    })),
  };
}

function relationship(from: string, type: string, to: string): object {
  return { spdxElementId: from, relationshipType: type, relatedSpdxElement: to };
}

/** The bill as an SPDX 2.3 document. */
export function spdx({ name, roots, parts, timestamp, uuid }: Bill): object {
  const ids = idsOf(parts), idOf = (ref: string): string => ids.get(ref)!;
  const subject = {
    SPDXID: SUBJECT,
    name,
    primaryPackagePurpose: "APPLICATION",
    downloadLocation: UNKNOWN,
    filesAnalyzed: false,
  };
  return {
    spdxVersion: "SPDX-2.3",
    dataLicense: "CC0-1.0",
    SPDXID: DOCUMENT,
    name,
    documentNamespace: `https://spdx.org/spdxdocs/${encodeURIComponent(name)}-${uuid}`,
    creationInfo: { created: timestamp, creators: [`Tool: dk-${VERSION}`] },
    packages: [subject, ...parts.map((part) => packageOf(part, idOf(part.ref)))],
    relationships: [
      relationship(DOCUMENT, "DESCRIBES", SUBJECT),
      ...roots.map((root) => relationship(SUBJECT, "DEPENDS_ON", idOf(root))),
      ...parts.flatMap(({ ref, needs }) =>
        needs.map((need) => relationship(idOf(ref), "DEPENDS_ON", idOf(need)))
      ),
    ],
  };
}

import { VERSION } from "../../base/version.ts";
import { isSpdxExpression } from "./licenses.ts";
import type { Bill, Part } from "./parts.ts";

const DOCUMENT = "SPDXRef-DOCUMENT";
const SUBJECT = "SPDXRef-Subject";
const UNKNOWN = "NOASSERTION";

/** An id takes letters, digits, dots and hyphens. Doubling hyphens keeps `a_b` apart from `a-b`. */
function idOf(ref: string): string {
  return `SPDXRef-Package-${ref.replaceAll("-", "--").replace(/[^A-Za-z0-9.-]/g, "-")}`;
}

function downloadLocationOf({ location }: Part): string {
  if (!location || !/^(https?|ssh|git):\/\//.test(location.url)) return UNKNOWN;
  if (location.kind === "archive") return location.url;
  return `${location.url.startsWith("git:") ? "" : "git+"}${location.url}@${location.commit}`;
}

function packageOf(part: Part): object {
  const { ref, name, version, hash, purl, license, source, distributedAs } = part;
  const isKnown = license !== undefined && isSpdxExpression(license);
  return {
    SPDXID: idOf(ref),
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
    packages: [subject, ...parts.map(packageOf)],
    relationships: [
      relationship(DOCUMENT, "DESCRIBES", SUBJECT),
      ...roots.map((root) => relationship(SUBJECT, "DEPENDS_ON", idOf(root))),
      ...parts.flatMap(({ ref, needs }) =>
        needs.map((need) => relationship(idOf(ref), "DEPENDS_ON", idOf(need)))
      ),
    ],
  };
}

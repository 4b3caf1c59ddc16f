// The releases of Debian and Ubuntu, any of which a machine of the same family can fetch from its
// own mirrors. Only Debian's have been tested.

import { compareVersions } from "../../base/versions.ts";
import { ownSource } from "../sources.ts";

/** One release of a distribution. */
export interface Release {
  family: "debian" | "ubuntu";
  codename: string;
  /** The series of its OCaml, such as `5.3`. The exact version comes from its package lists. */
  ocaml: string;
  /** It is not released yet, so its packages change, and its OCaml may have become newer. */
  isTesting?: boolean;
}

/** From the newest. Ubuntu's are those with long-term support, which stay on its mirrors. */
const RELEASES: readonly Release[] = [
  { family: "debian", codename: "forky", ocaml: "5.4", isTesting: true },
  { family: "debian", codename: "trixie", ocaml: "5.3" },
  { family: "debian", codename: "bookworm", ocaml: "4.13" },
  { family: "debian", codename: "bullseye", ocaml: "4.11" },
  { family: "ubuntu", codename: "resolute", ocaml: "5.4" },
  { family: "ubuntu", codename: "noble", ocaml: "4.14" },
  { family: "ubuntu", codename: "jammy", ocaml: "4.13" },
  { family: "ubuntu", codename: "focal", ocaml: "4.08" },
];

/** What a lock calls a release. */
export function sourceOfRelease({ family, codename }: Release): string {
  return `${family}:${codename}`;
}

/** The release with a codename. */
export function releaseNamed(codename: string): Release | undefined {
  return RELEASES.find((release) => release.codename === codename);
}

/**
 * The releases that a machine can use beside its own: the stable ones whose OCaml is newer, which
 * are `better`, and the `rest`. A release that is not in the table counts as newer than all.
 */
export function otherReleases(own = ownSource()): { better: Release[]; rest: Release[] } {
  const ownOcaml = RELEASES.find((release) => sourceOfRelease(release) === own)?.ocaml;
  const others = RELEASES.filter((release) =>
    own.startsWith(`${release.family}:`) && sourceOfRelease(release) !== own &&
    compareVersions(release.ocaml, "4.13") >= 0
  );
  const better = others.filter(({ ocaml, isTesting }) =>
    !isTesting && ownOcaml !== undefined && compareVersions(ocaml, ownOcaml) > 0
  );
  return { better, rest: others.filter((release) => !better.includes(release)) };
}

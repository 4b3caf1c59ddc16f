import { getEnv } from "../base/env.ts";
import { messageOf } from "../base/errors.ts";
import { listIfExists, statIfExists } from "../base/files.ts";
import { DownloadFailed } from "./download_errors.ts";

/** Where systems keep their certificate authorities, in the order of the search. */
export const CERTIFICATE_PLACES: readonly string[] = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/pki/tls/cacert.pem",
  "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
  "/etc/ssl/cert.pem",
  "/etc/ssl/certs",
  "/etc/pki/tls/certs",
];

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

function filesAt(place: string): string[] {
  const isFolder = statIfExists(place)?.isDirectory;
  const paths = isFolder ? listIfExists(place).map(({ name }) => `${place}/${name}`) : [place];
  return paths.filter((path) => statIfExists(path)?.isFile);
}

function certificatesIn(files: string[]): string[] {
  return files.flatMap((file) => {
    try {
      return Deno.readTextFileSync(file).match(CERTIFICATE) ?? [];
    } catch (error) {
      // A folder of certificates may also hold a key that only root can read.
      if (error instanceof Deno.errors.PermissionDenied && files.length > 1) return [];
      throw new DownloadFailed(`Cannot read certificates: ${messageOf(error)}`, { cause: error });
    }
  });
}

/** The CA certificates, in PEM form, from the first of `places` that is a file or holds one. */
export function certificatesOfFirst(places: readonly string[]): string[] | undefined {
  for (const path of places) {
    if (Deno.permissions.querySync({ name: "read", path }).state !== "granted") continue;
    const files = filesAt(path);
    if (files.length > 0) return certificatesIn(files);
  }
}

/**
 * The CA certificates to trust beside Deno's own: those that `SSL_CERT_FILE` or `SSL_CERT_DIR`
 * names, else the system's.
 *
 * @throws {DownloadFailed} If a variable names a place without certificates.
 */
export function findCertificates(): string[] | undefined {
  for (const variable of ["SSL_CERT_FILE", "SSL_CERT_DIR"]) {
    const place = getEnv(variable);
    if (!place) continue;
    const certificates = certificatesIn(filesAt(place));
    if (certificates.length > 0) return certificates;
    throw new DownloadFailed(`${variable} names "${place}", which holds no certificate`, {
      hint: "Point it to certificates in PEM form, or unset it",
    });
  }
  return certificatesOfFirst(CERTIFICATE_PLACES);
}

// What a program needs around it in a container. The program has a layer of its own, so a
// registry stores the rest once for all images.

import { DkError, UsageError } from "../../base/errors.ts";
import { installDebianPackages } from "../../toolchain/install_tool.ts";
import type { ToolchainRequest } from "../../toolchain/toolchain.ts";
import { filesUnder } from "../debian_source.ts";
import type { Image } from "./oci_archive.ts";
import type { TarEntry } from "./write_tar.ts";

/** The id that distroless images give their user `nonroot`. Kubernetes wants a number. */
const USER = 65532;
const HOME = "home/nonroot";
const CERTIFICATES = "etc/ssl/certs/ca-certificates.crt";

const COMPONENT = "[a-z0-9]+(?:(?:[._]|__|-+)[a-z0-9]+)*";
const REFERENCE = new RegExp(
  `^((?:[a-z0-9.-]+:\\d+/)?${COMPONENT}(?:/${COMPONENT})*)(?::(\\w[\\w.-]{0,127}))?$`,
);
const LONGEST_NAME = 90;

/** By ABI, the architecture's name in an image. */
export const IMAGE_ARCHITECTURES: Readonly<Record<string, string>> = {
  linux_x86_64: "amd64",
  linux_arm64: "arm64",
};

/** An image's name. */
export type Reference = Pick<Image, "repository" | "tag">;

/** Reads a name such as `acme/shop:1.2`. Throws a `UsageError` if registries would refuse it. */
export function parseReference(text: string): Reference {
  const [, repository, tag = "latest"] = text.split(":").every((s) => s.length <= LONGEST_NAME)
    ? REFERENCE.exec(text) ?? []
    : [];
  if (repository) return { repository, tag };
  throw new UsageError(`"${text}" is not the name of an image`, {
    hint: `Use at most ${LONGEST_NAME} lower-case letters, digits and separators, and perhaps a ` +
      "tag, as in --name acme/shop:1.2",
  });
}

/**
 * The base layer: CA certificates, users, and the files that the C library reads to look up names.
 */
export async function systemLayer(request: ToolchainRequest): Promise<TarEntry[]> {
  // The machine's own bundle may hold private authorities, and differs between machines.
  const root = await installDebianPackages(["ca-certificates", "netbase"], request);
  const authorities = filesUnder(`${root}/usr/share/ca-certificates`)
    .map((path) => `${Deno.readTextFileSync(path).trimEnd()}\n`);
  if (authorities.length === 0) {
    throw new DkError('The package "ca-certificates" holds no certificates that dk knows');
  }
  const copy = (path: string): TarEntry => ({
    path,
    content: Deno.readFileSync(`${root}/${path}`),
  });
  const folders = ["etc/", "etc/ssl/", "etc/ssl/certs/", "home/", "usr/", "usr/bin/"];
  return [
    ...folders.map((path) => ({ path })),
    { path: CERTIFICATES, content: authorities.join("") },
    { path: "etc/ssl/cert.pem", link: "certs/ca-certificates.crt" },
    {
      path: "etc/passwd",
      content: "root:x:0:0:root:/root:/sbin/nologin\n" +
        `nonroot:x:${USER}:${USER}:nonroot:/${HOME}:/sbin/nologin\n`,
    },
    { path: "etc/group", content: `root:x:0:\nnonroot:x:${USER}:\n` },
    { path: "etc/hosts", content: "127.0.0.1 localhost\n::1 localhost\n" },
    { path: "etc/nsswitch.conf", content: "hosts: files dns\n" },
    copy("etc/services"),
    copy("etc/protocols"),
    { path: `${HOME}/`, owner: USER },
    { path: "tmp/", mode: 0o1777 },
  ];
}

/** The image that runs `program` as a non-root user, in a layer on top of those `below`. */
export function programImage(
  program: Uint8Array,
  { reference, abi, below }: { reference: Reference; abi: string; below: Image["layers"] },
): Image {
  const path = `usr/bin/${reference.repository.split("/").at(-1)}`;
  return {
    ...reference,
    architecture: IMAGE_ARCHITECTURES[abi]!,
    layers: [...below, [{ path: "usr/" }, { path: "usr/bin/" }, {
      path,
      content: program,
      mode: 0o755,
    }]],
    process: {
      User: `${USER}:${USER}`,
      Env: ["PATH=/usr/bin", `HOME=/${HOME}`, `SSL_CERT_FILE=/${CERTIFICATES}`],
      Entrypoint: [`/${path}`],
      WorkingDir: `/${HOME}`,
    },
  };
}

// An OCI image layout in a tar archive. It also has the `manifest.json` of `docker save`, which is
// all that Docker before version 25 reads.

import { gzipSync } from "fflate";
import { sha256 } from "../../base/hash.ts";
import { type TarEntry, writeTar } from "./write_tar.ts";

const MEDIA_TYPE = "application/vnd.oci.image";

/** A container image for Linux. */
export interface Image {
  /** Such as `shop` or `registry.example/acme/shop`. */
  repository: string;
  tag: string;
  /** Go's name for the processor: `amd64` or `arm64`. */
  architecture: string;
  /** The files of each layer, from the lowest. */
  layers: readonly (readonly TarEntry[])[];
  /** How a container starts: the `config` object of the OCI image configuration. */
  process: Record<string, unknown>;
}

interface Descriptor {
  mediaType: string;
  digest: string;
  size: number;
}

/** The name that Docker's containerd store files an image under. */
function qualified(repository: string): string {
  const [first, ...rest] = repository.split("/");
  if (rest.length === 0) return `docker.io/library/${repository}`;
  return /[.:]|^localhost$/.test(first!) ? repository : `docker.io/${repository}`;
}

/** The bytes of an image's archive. They depend on nothing but `image`. */
export async function ociArchive(
  { repository, tag, architecture, layers, process }: Image,
): Promise<Uint8Array> {
  const pathOf = ({ digest }: Descriptor): string => `blobs/${digest.replace(":", "/")}`;
  const blobs: TarEntry[] = [];
  const store = (kind: string, content: Uint8Array): Descriptor => {
    const mediaType = `${MEDIA_TYPE}.${kind}`;
    const descriptor = { mediaType, digest: `sha256:${sha256(content)}`, size: content.length };
    blobs.push({ path: pathOf(descriptor), content });
    return descriptor;
  };
  const storeJson = (kind: string, value: unknown): Descriptor =>
    store(`${kind}.v1+json`, new TextEncoder().encode(JSON.stringify(value)));

  const tars = await Promise.all(layers.map(writeTar));
  // fflate keeps the bytes reproducible: Deno's own compressor may change with an update of Deno.
  const packed = tars.map((tar) => store("layer.v1.tar+gzip", gzipSync(tar, { mtime: 0 })));
  const platform = { architecture, os: "linux" };
  const created = "1970-01-01T00:00:00Z";
  const config = storeJson("config", {
    created,
    ...platform,
    config: process,
    rootfs: { type: "layers", diff_ids: tars.map((tar) => `sha256:${sha256(tar)}`) },
    history: tars.map(() => ({ created, created_by: "dk Image" })),
  });
  const manifest = storeJson("manifest", {
    schemaVersion: 2,
    mediaType: `${MEDIA_TYPE}.manifest.v1+json`,
    config,
    layers: packed,
  });
  const annotations = {
    "io.containerd.image.name": `${qualified(repository)}:${tag}`,
    "org.opencontainers.image.ref.name": tag,
  };
  const index = {
    schemaVersion: 2,
    mediaType: `${MEDIA_TYPE}.index.v1+json`,
    manifests: [{ ...manifest, platform, annotations }],
  };
  const saved = [{
    Config: pathOf(config),
    RepoTags: [`${repository}:${tag}`],
    Layers: packed.map(pathOf),
  }];
  return await writeTar([
    { path: "oci-layout", content: JSON.stringify({ imageLayoutVersion: "1.0.0" }) },
    { path: "index.json", content: JSON.stringify(index) },
    { path: "manifest.json", content: JSON.stringify(saved) },
    { path: "blobs/" },
    { path: "blobs/sha256/" },
    ...blobs,
  ]);
}

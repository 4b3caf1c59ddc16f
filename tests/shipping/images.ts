// Opens an image as a container engine would, and runs it in a chroot.

import { assertEquals } from "@std/assert";
import { type Box, lacks } from "../support/box.ts";

/** Unpacking with owners, and chroot, need root. */
export const LACKS_CONTAINERS = lacks("skopeo", "umoci", "chroot", "qemu-aarch64-static") ||
  Deno.uid() !== 0;

export async function succeed(box: Box, command: string[]) {
  const { code, stdout, stderr } = await box.exec(command);
  assertEquals(code, 0, `${command.join(" ")}\n${stderr}`);
  return stdout;
}

/** Unpacks an image's archive. `command` starts it as its configuration says. */
export async function unpackImage(box: Box, archive: string) {
  const bundle = `${archive}.bundle`, root = box.path(`${bundle}/rootfs`);
  const copy = ["copy", "-q", `oci-archive:${archive}`, `oci:${archive}.layout:it`];
  await succeed(box, ["skopeo", "--insecure-policy", ...copy]);
  await succeed(box, ["umoci", "unpack", "--image", `${archive}.layout:it`, bundle]);
  const { process, annotations } = JSON.parse(box.read(`${bundle}/config.json`));
  const architecture = annotations["org.opencontainers.image.architecture"];
  if (architecture === "arm64") {
    await succeed(box, ["sh", "-c", 'cp "$(command -v qemu-aarch64-static)" "$0/qemu"', root]);
  }
  const { uid, gid } = process.user;
  const command = (variables: string[] = []) => [
    ...["env", "-i", ...process.env, ...variables, "/usr/sbin/chroot", `--userspec=${uid}:${gid}`],
    ...[root, ...architecture === "arm64" ? ["/qemu"] : [], ...process.args],
  ];
  return { root, process, architecture, command };
}

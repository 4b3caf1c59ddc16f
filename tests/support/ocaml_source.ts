import { assert } from "@std/assert";
import type { Box } from "./box.ts";

const ARCHIVE = "/usr/src/ocaml-source-4.13.1.tar";

/** For `Deno.test`'s `ignore`: true without Debian's `ocaml-source`. In CI, that is a failure. */
export function lacksOcamlSource() {
  try {
    return !Deno.statSync(ARCHIVE).isFile;
  } catch (error) {
    if (Deno.env.get("CI")) throw error;
    return true;
  }
}

/** Unpacks some folders of the compiler's sources into the box. */
export async function unpackOcamlSource(box: Box, folders: string[]) {
  const script =
    `tar xOf "$0" ocaml-4.13.1/ocaml_4.13.1.orig.tar.gz | tar xz --strip-components=1 "$@"`;
  const members = folders.map((folder) => `ocaml-4.13.1/${folder}`);
  const { code, stderr } = await box.exec(["sh", "-c", script, ARCHIVE, ...members]);
  assert(code === 0, stderr);
}

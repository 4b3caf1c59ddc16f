// A shell script stands in for opam, so nothing is built and no repository is fetched. Each step
// runs in a process of its own, since dk reads the choice of opam from the environment.

import { assertEquals } from "@std/assert";
import { type Box, ROOT, story } from "../support/box.ts";

const OPAM = `#!/bin/sh
case "$*" in
  "init --show-default-opamrc") echo 'repositories: "default" {"file:///usual"}' ;;
  repository*) echo "$4" >> addresses ;;
  show*) echo 4.14.1 4.14.2 ;;
  install*) mkdir -p root/dk/bin root/dk/lib/ocaml
    touch root/dk/bin/ocamlc root/dk/bin/ocamlrun root/dk/lib/ocaml/stdlib.cma ;;
esac
`;

const PRELUDE = `
import { opamProvider } from "${ROOT}lib/toolchain/providers/opam_provider.ts";
import { OpamRoot } from "${ROOT}lib/toolchain/providers/opam_root.ts";
import { Witness } from "${ROOT}lib/base/witness.ts";
const request = { dataHome: Deno.env.get("DKCODER_DATA_HOME"), witness: new Witness() };
const root = new OpamRoot(Deno.cwd(), { program: Deno.cwd() + "/opam", bins: [], loaded: [] });
`;

async function evaluate(box: Box, code: string, env: Record<string, string> = {}): Promise<string> {
  // With opam's helpers on PATH too, dk installs none of them.
  for (const name of "opam make patch diff curl bzip2 xz unzip rsync".split(" ")) {
    Deno.writeTextFileSync(box.path(name), OPAM, { mode: 0o755 });
  }
  const command = [Deno.execPath(), "eval", `--config=${ROOT}deno.json`, PRELUDE + code];
  const result = await box.exec(command, { env: { PATH: `${box.dir}:${box.env.PATH}`, ...env } });
  assertEquals(result.code, 0, result.stderr);
  return result.stdout;
}

story(
  "opam builds another release if the installed one of a series is excluded",
  {},
  async (box) => {
    const versions = await evaluate(
      box,
      `for (const constraint of ["4.14", "< 4.14.2", "4.14"]) {
      const offer = await opamProvider.resolveCompiler({ constraint }, request);
      console.log((await offer.install()).compiler.version);
    }`,
    );
    assertEquals(versions, "4.14.2\n4.14.1\n4.14.2\n");
  },
);

story("an opam root returns to the default repository, once", {}, async (box) => {
  for (const DKCODER_OPAM_REPOSITORY of ["file:///own", "file:///own", "", ""]) {
    await evaluate(box, "await root.refreshIfStale()", { DKCODER_OPAM_REPOSITORY });
  }
  assertEquals(box.read("addresses"), "file:///own\nfile:///usual\n");
});

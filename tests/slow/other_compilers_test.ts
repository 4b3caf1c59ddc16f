// Runs the core end-to-end tests again with each other supported compiler, as dk installs it.

import { assert, assertMatch } from "@std/assert";
import { Box, lacks, ROOT } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

const CORE = ["names", "sources", "launch"].map((name) => `${ROOT}/tests/e2e/${name}_test.ts`);

for (const ocaml of ["4.14.2", "5.3.0"]) {
  Deno.test(`the core tests pass on OCaml ${ocaml}`, { ignore: lacks("micromamba") }, async () => {
    using box = new Box({ "dkproject.jsonc": JSON.stringify({ ocaml }) });
    const inToolchain = (...command: string[]) =>
      box.dk(["Ml.Exec", "--", ...command], { env: { DKCODER_DATA_HOME: SHARED_HOME } });
    assertMatch((await inToolchain("ocamlc", "-version")).stdout, new RegExp(`^${ocaml}`));
    const test = [Deno.execPath(), "test", "-A", "--no-check", `--config=${ROOT}/deno.json`];
    const { code, stdout, stderr } = await inToolchain(...test, ...CORE);
    assert(code === 0, stdout + stderr);
  });
}

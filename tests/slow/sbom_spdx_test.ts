import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { statIfExists } from "../../lib/base/files.ts";
import { Box, lacks } from "../support/box.ts";
import { writeSbomProject } from "../support/sbom_project.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

const PREFIX = join(SHARED_HOME, "spdx-tools");
const VALIDATOR = join(PREFIX, "bin", "pyspdxtools");

Deno.test("SPDX's own validator accepts the SBOM", { ignore: lacks("micromamba") }, async () => {
  using box = new Box();
  if (!statIfExists(VALIDATOR)) {
    const create = ["micromamba", "create", "-qy", "-p", PREFIX, "-c", "conda-forge"];
    // A library that the validator needs does not load under the newest Python.
    const installed = await box.exec([...create, "spdx-tools", "python=3.12"]);
    assertEquals(installed.code, 0, installed.stderr);
  }
  await writeSbomProject(box, "app");
  const { code, stdout, stderr } = await box.dk(["--project-dir=app", "SBOM", "--format=spdx"]);
  assertEquals(code, 0, stderr);
  const names = JSON.parse(stdout).packages.map((item) => item.name);
  assert(["ocaml", "unix", "AcmeMaps_Std", "AcmeTrip_Std"].every((name) => names.includes(name)));

  box.write({ "good.spdx.json": stdout, "bad.spdx.json": stdout.replace("Package-ocaml", "lost") });
  const good = await box.exec([VALIDATOR, "-i", "good.spdx.json", "--version", "SPDX-2.3"]);
  assertEquals(good.code, 0, good.stderr);
  assertEquals((await box.exec([VALIDATOR, "-i", "bad.spdx.json"])).code, 1);
});

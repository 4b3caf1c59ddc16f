import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { BUNDLES, SUBSTITUTES } from "../../lib/bundled/manifest.ts";
import { isLibraryId } from "../../lib/ids/library_id.ts";
import { ROOT } from "../support/box.ts";

const BUNDLED = join(ROOT, "lib", "bundled");

function filesUnder(folder: string, prefix = ""): [string, string][] {
  return [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) =>
    isDirectory
      ? filesUnder(join(folder, name), `${prefix}${name}/`)
      : [[prefix + name, Deno.readTextFileSync(join(folder, name))]]
  );
}

Deno.test("the manifest lists exactly the libraries and files on disk", async () => {
  const folders = [...Deno.readDirSync(BUNDLED)].filter((entry) => entry.isDirectory);
  assertEquals(Object.keys(BUNDLES).sort(), folders.map(({ name }) => name).sort());
  for (const [id, load] of Object.entries(BUNDLES)) {
    assert(isLibraryId(id), id);
    const onDisk = filesUnder(join(BUNDLED, id)).filter(([name]) => name !== "files.ts");
    assertEquals((await load()).default, Object.fromEntries(onDisk), id);
  }
});

Deno.test("a lib__.ml holds only names, and none that a file has too", async () => {
  for (const [id, load] of Object.entries(BUNDLES)) {
    const files = (await load()).default;
    for (const line of files["lib__.ml"]?.trimEnd().split("\n") ?? []) {
      assertMatch(line, /^module (type )?[A-Z]\w* = [A-Z][\w.]*$/, id);
      assert(!(`${line.split(" ")[1]}.ml` in files), `${id}: ${line}`);
    }
  }
});

Deno.test("every substitute is a bundled module", async () => {
  for (const { by } of SUBSTITUTES) {
    const [id, name] = by.split(".");
    assert(`${name}.ml` in (await BUNDLES[id]()).default, by);
  }
});

Deno.test("the manual names every bundled library", () => {
  const manual = Deno.readTextFileSync(join(ROOT, "docs", "libraries.md"));
  assertEquals(Object.keys(BUNDLES).filter((id) => !manual.includes(id)), []);
});

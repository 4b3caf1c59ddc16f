import { assertEquals, assertNotEquals, assertRejects } from "@std/assert";
import { log } from "../../lib/base/log.ts";
import { buildOnce } from "../../lib/shipping/build_once.ts";
import { DK, ROOT, story } from "../support/box.ts";

log.configure({ level: "ERROR" });
const product = { name: "thing", inputs: [1], notice: "Building" };

story("a product is built once, and again only if it is damaged or differs", {}, async (box) => {
  let builds = 0;
  const build = async (out: string) => {
    builds++;
    await Deno.writeTextFile(`${out}/file`, "content");
  };
  const folders = await Promise.all([1, 2, 3].map(() => buildOnce(box.home, product, build)));
  assertEquals([builds, new Set(folders).size], [1, 1]);
  Deno.truncateSync(`${folders[0]}/file`, 3);
  await buildOnce(box.home, product, build);
  assertEquals([builds, Deno.readTextFileSync(`${folders[0]}/file`)], [2, "content"]);
  assertNotEquals(await buildOnce(box.home, { ...product, inputs: [2] }, build), folders[0]);
});

story("a build that fails leaves nothing for the next to take", {}, async (box) => {
  const fail = async (out: string) => {
    await Deno.writeTextFile(`${out}/half`, "");
    throw new Error("interrupted");
  };
  await assertRejects(() => buildOnce(box.home, product, fail), Error, "interrupted");
  const folder = await buildOnce(
    box.home,
    product,
    (out) => Deno.writeTextFile(`${out}/whole`, ""),
  );
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name);
  assertEquals(names.sort(), ["receipt", "used", "whole"]);
});

story("a product depends on all the code that may build it", {
  "show.ts": `import { buildOnce } from "./lib/shipping/build_once.ts";
    console.log(await buildOnce(Deno.args[0], { name: "thing", inputs: [] }, async () => {}));`,
}, async (box) => {
  await box.exec(["cp", "-r", `${ROOT}/lib`, "."]);
  const folder = async () => (await box.exec([...DK.slice(0, -1), "show.ts", box.home])).stdout;
  const folders = new Set([await folder()]);
  for (const name of ["native/static_libcurl.ts", "defines.ts"]) {
    Deno.writeTextFileSync(box.path(`lib/shipping/${name}`), "\n", { append: true });
    folders.add(await folder());
  }
  assertEquals(folders.size, 3);
});

import { assertEquals, assertNotEquals, assertRejects } from "@std/assert";
import { log } from "../../lib/base/log.ts";
import { buildOnce } from "../../lib/shipping/build_once.ts";
import { story } from "../support/box.ts";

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

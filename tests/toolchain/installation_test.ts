import { assert, assertEquals, assertRejects } from "@std/assert";
import { DkError } from "../../lib/base/errors.ts";
import { listIfExists } from "../../lib/base/files.ts";
import {
  extendInstallation,
  installOnce,
  lockInstallation,
} from "../../lib/toolchain/store/install_once.ts";
import { installationPath, readReceipt } from "../../lib/toolchain/store/receipt.ts";
import { story } from "../support/box.ts";
import { requestFor } from "../support/packages.ts";

function filler(log: string[] = []) {
  return async (part: string) => {
    log.push(part);
    await Deno.writeTextFile(`${part}/tool`, "whole");
    return { site: { bins: [part] }, vital: [`${part}/tool`] };
  };
}

const foldersOf = (box) =>
  listIfExists(installationPath(box.home, "x")).filter(({ isDirectory }) => isDirectory);

story("of many that want an installation, one fills it", {}, async (box) => {
  const fills = [];
  const all = await Promise.all(
    [1, 2, 3].map(() => installOnce("x", requestFor(box), filler(fills))),
  );
  assertEquals(fills.length, 1);
  for (const receipt of all) assertEquals(receipt.site.bins, fills);
});

story("a failed part leaves the installation as it was", {}, async (box) => {
  const request = requestFor(box);
  const first = await installOnce("x", request, filler());
  const failing = (part) => filler()(part).then(() => Promise.reject(new DkError("cut short")));
  await assertRejects(() => extendInstallation("x", request, failing), DkError, "cut short");
  assertEquals(readReceipt("x", request), first);
  assertEquals(foldersOf(box).length, 1);
  const { site } = await extendInstallation("x", request, filler());
  assertEquals(site.bins.slice(1), first.site.bins);
});

story("what is damaged or was left by a killed run is replaced", {}, async (box) => {
  const request = requestFor(box);
  const folder = installationPath(box.home, "x");
  Deno.mkdirSync(`${folder}/leftover`, { recursive: true });
  for (const victim of [(part) => `${part}/tool`, () => `${folder}/receipt`]) {
    const { parts } = await installOnce("x", request, filler());
    assertEquals(foldersOf(box).length, 1);
    Deno.truncateSync(victim(parts[0]), 2);
    assert(!readReceipt("x", request));
  }
});

story("a data home that no search path can name is refused", {}, async (box) => {
  const request = { ...requestFor(box), dataHome: box.path("a:b") };
  await assertRejects(() => installOnce("x", request, filler()), DkError, "Cannot install into");
});

story("tasks of one process that each need two locks all finish", {}, async (box) => {
  const request = requestFor(box), pause = () => new Promise((resume) => setTimeout(resume, 20));
  async function task() {
    {
      using _ = await lockInstallation("apt-index", box.home);
      await pause();
    }
    return await installOnce("tool-x", request, async () => {
      using _ = await lockInstallation("apt-index", box.home);
      await pause();
      return { site: {} };
    });
  }
  const receipts = await Promise.all([task(), task(), task(), task()]);
  assertEquals(new Set(receipts.map(({ parts }) => parts[0])).size, 1);
});

import { assert, assertEquals, assertRejects } from "@std/assert";
import { DkError } from "../../lib/base/errors.ts";
import { listIfExists } from "../../lib/base/files.ts";
import { unpack } from "../../lib/net/unpack.ts";
import { type Box, story } from "../support/box.ts";
import { type Item, tarGz, zip } from "../support/make_archive.ts";

function open(box: Box, archive: Uint8Array, maxBytes?: number) {
  box.write({ archive });
  return unpack(box.path("archive"), box.path("deep/out"), { maxBytes });
}

async function refuses(box: Box, archive: Uint8Array, message: string, maxBytes?: number) {
  await assertRejects(() => open(box, archive, maxBytes), DkError, message);
  assertEquals(listIfExists(box.path("deep")).map(({ name }) => name), ["out"]);
  Deno.removeSync(box.path("deep"), { recursive: true });
}

for (const pack of [tarGz, zip]) {
  story(`${pack.name}: files, programs and inner links are kept`, {}, async (box) => {
    await open(
      box,
      pack({ "./a/b.txt": "b", "bin/run": { program: "x" }, "c/l": { link: "../a" } }),
    );
    assertEquals(box.read("deep/out/c/l/b.txt"), "b");
    const runs = (name: string) => (Deno.statSync(box.path(`deep/out/${name}`)).mode! & 0o100) > 0;
    assertEquals([runs("bin/run"), runs("a/b.txt")], [true, false]);
  });

  story(`${pack.name}: paths that leave the folder are refused`, {}, async (box) => {
    for (const name of ["../x", "a/../../x", box.path("deep/x"), "..\\x", "C:/x"]) {
      await refuses(box, pack({ [name]: "x" }), "leaves the folder");
    }
  });

  story(`${pack.name}: links that leave the folder are refused`, {}, async (box) => {
    const shapes: Record<string, Item>[] = [
      { l: { link: ".." } },
      { l: { link: box.dir } },
      { l: { link: ".." }, "l/x": "through the link" },
      { "a/here": { link: ".." }, l: { link: "a/here/.." } },
      { "a/Here": { link: ".." }, l: { link: "a/here/.." } },
      { here: { link: "." }, "here/l": { link: ".." } },
      { l: { link: "m" }, m: { link: "l" } },
    ];
    for (const shape of shapes) await refuses(box, pack(shape), "leaves the folder");
  });

  story(`${pack.name}: the size limit counts unpacked bytes`, {}, async (box) => {
    const archive = pack({ a: new Uint8Array(600_000), b: new Uint8Array(600_000) });
    await refuses(box, archive, "more than 1 MiB", 2 ** 20);
    await open(box, archive, 1_200_000);
  });

  story(`${pack.name}: damage is noticed`, {}, async (box) => {
    const archive = pack({ a: crypto.getRandomValues(new Uint8Array(5000)) });
    await refuses(box, archive.subarray(0, archive.length - 10), "Cannot unpack");
    await refuses(box, archive.with(2000, archive[2000] ^ 1), "Cannot unpack");
  });
}

story("hard links are copies of files in the archive, and count as such", {}, async (box) => {
  await refuses(box, tarGz({ l: { hardlink: "../../archive" } }), "leaves the folder");
  await refuses(box, tarGz({ s: { link: "x" }, l: { hardlink: "s" } }), "leads to no file");
  const archive = tarGz({ a: "1234", b: { hardlink: "a" } });
  await refuses(box, archive, "more than 7 bytes", 7);
  await open(box, archive);
  assertEquals(box.read("deep/out/b"), "1234");
});

story("devices and what is no archive are refused", {}, async (box) => {
  await refuses(box, tarGz({ d: { device: true } }), "not a plain file");
  for (const text of ["", "<html>", "<html>".repeat(200)]) {
    await refuses(box, new TextEncoder().encode(text), "neither a zip nor a tar.gz");
  }
});

const LONG = `${"folder/".repeat(20)}é.txt`;

story("long names survive each format of the real tar", { [`in/${LONG}`]: "long" }, async (box) => {
  for (const format of ["gnu", "pax", "ustar"]) {
    assert((await box.exec(["tar", `--format=${format}`, "-czf", "a.tgz", "in"])).code === 0);
    await unpack(box.path("a.tgz"), box.path(format));
    assertEquals(box.read(`${format}/in/${LONG}`), "long");
  }
});

story("a sparse file is refused, and not unpacked without its holes", {}, async (box) => {
  await box.exec(["sh", "-c", "truncate -s 1M holes && echo end >> holes"]);
  for (const format of ["gnu", "pax"]) {
    await box.exec(["tar", `--format=${format}`, "--sparse", "-czf", "a.tgz", "holes"]);
    await refuses(box, Deno.readFileSync(box.path("a.tgz")), "not a plain file");
  }
});

story(
  "a tar file needs no end mark, but all of its last file",
  { a: "x".repeat(1024) },
  async (box) => {
    await box.exec(["tar", "--format=ustar", "-cf", "a.tar", "a"]);
    const archive = Deno.readFileSync(box.path("a.tar"));
    await refuses(box, archive.subarray(0, 1024), "Cannot unpack");
    await open(box, archive.subarray(0, 1536));
    assertEquals(box.read("deep/out/a"), box.read("a"));
  },
);

story("endless padding is refused, and a large file is not", {}, async (box) => {
  await box.exec([
    "sh",
    "-c",
    "head -c 40M /dev/zero | tee big | gzip -1 > zeros.gz; tar -czf big.tgz big",
  ]);
  await refuses(box, Deno.readFileSync(box.path("zeros.gz")), "headers are too long");
  await open(box, Deno.readFileSync(box.path("big.tgz")));
  assertEquals(Deno.statSync(box.path("deep/out/big")).size, 40 * 2 ** 20);
});

story("a file may hold what looks like the header of a sparse file", {}, async (box) => {
  await box.exec([
    "sh",
    "-c",
    `truncate -s 1M holes; tar --format=gnu --sparse -cf inner.tar holes
    mkdir in; head -c 200001 /dev/zero > in/a; mv inner.tar in/${"long".repeat(30)}`,
  ]);
  for (const format of ["gnu", "pax"]) {
    await box.exec(["tar", `--format=${format}`, "--sort=name", "-czf", "a.tgz", "in"]);
    await unpack(box.path("a.tgz"), box.path(format));
    assertEquals((await box.exec(["diff", "-r", "in", `${format}/in`])).code, 0);
    await box.exec(["tar", `--format=${format}`, "--sparse", "-czf", "a.tgz", "in", "holes"]);
    await refuses(box, Deno.readFileSync(box.path("a.tgz")), "not a plain file");
  }
});

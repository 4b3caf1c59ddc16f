import { assertEquals, assertRejects } from "@std/assert";
import { FileHashes } from "../../lib/base/file_hashes.ts";
import { Memo } from "../../lib/base/memo.ts";
import { Batcher } from "../../lib/engine/batcher.ts";
import { Engine } from "../../lib/engine/engine.ts";
import { TraceStore } from "../../lib/engine/trace_store.ts";
import { ValueStore } from "../../lib/engine/value_store.ts";
import { type Box, story } from "../support/box.ts";

/** Builds "length of the trimmed text" in two tasks, and gives the explanations. */
async function build(box: Box, text: string) {
  const ran: string[] = [];
  const values = new ValueStore(box.home, new FileHashes(new Memo(box.path("memo"), "test")));
  const explain = (label: string, reason: string) => ran.push(`${label}: ${reason}`);
  const engine = new Engine({ traces: new TraceStore(box.home), values, explain });
  const step = async (key: string, input: string, work: () => string) => {
    const run = () =>
      Promise.resolve({
        outputs: { out: values.put(new TextEncoder().encode(work())) },
        notes: {},
      });
    return (await engine.obtain({ key, group: "g", label: key, inputs: { input }, run })).outputs
      .out;
  };
  const read = (hash: string) => Deno.readTextFileSync(values.pathOf(hash));
  const [trimmed] = await Promise.all([0, 1].map(() => step("trim", text, () => text.trim())));
  const length = await step("length", trimmed, () => String(read(trimmed).length));
  await engine.save();
  return { ran, result: read(length), path: values.pathOf(length) };
}

story("an equal result cuts a rebuild short, and an old input is restored", {}, async (box) => {
  assertEquals((await build(box, "ab")).ran, [
    "trim: not built before",
    "length: not built before",
  ]);
  assertEquals((await build(box, " ab ")).ran, ["trim: input changed"]);
  assertEquals((await build(box, "abc")).ran, ["trim: input changed", "length: input changed"]);
  const { ran, result } = await build(box, "ab");
  assertEquals([ran, result], [[], "2"]);
});

story("a damaged value is made again", {}, async (box) => {
  Deno.writeTextFileSync((await build(box, "ab")).path, "9");
  const { ran, result } = await build(box, "ab");
  assertEquals([ran, result], [["length: its stored result is missing or damaged"], "2"]);
});

story(
  "traces that follow damage are not lost, and a file does not grow for ever",
  {},
  async (box) => {
    await build(box, "first");
    const dir = `${box.home}/dk-1/traces`, path = `${dir}/${[...Deno.readDirSync(dir)][0].name}`;
    Deno.writeTextFileSync(path, "torn", { append: true });
    await build(box, "second");
    assertEquals([(await build(box, "first")).ran, (await build(box, "second")).ran], [[], []]);
    for (let i = 0; i < 130; i++) await build(box, `text ${i}`);
    assertEquals((await build(box, "text 100")).ran, []);
    assertEquals((await build(box, "text 0")).ran.length, 2);
  },
);

story("a failure leaves no trace", {}, async (box) => {
  const values = new ValueStore(box.home, new FileHashes(new Memo(box.path("memo"), "test")));
  const traces = new TraceStore(box.home);
  const task = { key: "k", group: "g", inputs: {}, run: () => Promise.reject(new Error("no")) };
  await assertRejects(() => new Engine({ traces, values }).obtain(task));
  assertEquals(traces.latest("g", "k"), undefined);
});

Deno.test("ready jobs are shared among the workers, in batches of one kind", async () => {
  const batches: string[] = [], done = Promise.withResolvers<void>();
  const batcher = new Batcher<string>({
    workers: 2,
    kindOf: (job) => job[0] === "x" ? undefined : job[0],
    run({ jobs }) {
      if (batches.push(jobs.join(" ")) === 4) done.resolve();
      return Promise.resolve();
    },
  });
  for (const job of "a1 b1 a2 a3 b2 x1 x2".split(" ")) batcher.submit(job);
  await done.promise;
  assertEquals(batches, ["a1 a2 a3", "b1 b2", "x1", "x2"]);
});

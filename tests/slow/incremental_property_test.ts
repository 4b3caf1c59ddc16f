// Two projects in one data home go through a series of random changes. After each, the program
// prints what a model says that it must, and holds nothing of the other project.

import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Box, lacks } from "../support/box.ts";
import { effort } from "../support/effort.ts";
import { filesOf, firstModel, type Model, outputOf } from "../support/modelled_project.ts";
import { SHARED_HOME } from "../support/shared_home.ts";
import { syncFiles } from "../support/sync_files.ts";

const STEPS = 20;
const PROJECTS = ["one", "two"];

const number = fc.nat(99),
  optional = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 3 });
const backend = fc.constantFrom("bytecode", "bytecode", "native", "auto");
const config = fc.record({ ocaml: fc.constantFrom("4.13", "5.3"), noAssert: fc.boolean() });

/** How often each field of the model changes, and to what. */
const EDITS: [keyof Model, number, fc.Arbitrary<unknown>][] = [
  ["greeting", 3, number],
  ["port", 2, number],
  ["x", 3, number],
  ["reportValue", 1, number],
  ["portFirst", 2, fc.boolean()],
  ["xFirst", 2, fc.boolean()],
  ["facade", 2, fc.constantFrom("alias", "alias and mli", "mli only", "include", "nested")],
  ["report", 2, fc.constantFrom("bin", "vendor", "lib")],
  ["users", 2, fc.array(fc.constantFrom("facade", "kernel", "record", "none"), { maxLength: 7 })],
  ["strays", 1, fc.nat(4)],
  ["backend", 1, backend],
  ["outer", 1, config],
  ["nearer", 1, optional(config)],
  [
    "variants",
    2,
    fc.dictionary(fc.constantFrom("", "linux", "unix", "default", "windows"), number),
  ],
  ["table", 2, optional(number)],
  ["factor", 2, optional(number)],
  ["edition", 1, fc.record({ value: number, byRule: fc.boolean() })],
];

const step = fc.record({
  project: fc.nat(PROJECTS.length - 1),
  /** Whether to wait for a warm record first, which the change must then defeat. */
  waits: fc.nat(7).map((n) => n === 7),
  change: fc.oneof(
    ...EDITS.map(([field, weight, value]) => ({
      weight,
      arbitrary: fc.record({ field: fc.constant(field), value }),
    })),
    { weight: 2, arbitrary: fc.record({ undo: fc.nat() }) },
  ),
});

function settle() {
  return new Promise((resume) => setTimeout(resume, 1100));
}

/** Runs one of a project's two programs, and checks it against the model. */
async function check(
  box: Box,
  cwd: string,
  model: Model,
  { others = [] as string[], flags = [] as string[], isApp = false },
) {
  if (isApp) {
    return void await box.prints(String(model.edition.value), [...flags, "app/main.ml"], { cwd });
  }
  const args = [`--backend=${model.backend}`, ...flags, "bin/main.ml"];
  const { code, stdout, stderr } = await box.dk(args, { cwd });
  const [program, ...lines] = stdout.trimEnd().split("\n");
  assertEquals([code, lines], [0, outputOf(model)], stderr);
  const bytes = new TextDecoder("latin1").decode(Deno.readFileSync(program));
  assert(!others.some((token) => bytes.includes(token)), "it holds a string of another project");
}

Deno.test("after any change a program does what its sources say", {
  ignore: lacks("gcc", "apt-get"),
}, async () => {
  const steps = fc.array(step, { minLength: STEPS, maxLength: STEPS });
  let taken = 0;
  await fc.assert(
    fc.asyncProperty(fc.record({ backend, outer: config }), steps, async (start, steps) => {
      using box = new Box();
      box.env.DKCODER_DATA_HOME = SHARED_HOME;
      const tokens = PROJECTS.map(() => `token-${crypto.randomUUID()}`);
      const histories = tokens.map((token) => [firstModel(token, start as Model)]);
      PROJECTS.forEach((cwd, i) => syncFiles(box, cwd, [{}, filesOf(histories[i][0])]));
      // A run leaves a record for quick rebuilds only once its settings are a second old.
      await settle();
      for (const [i, cwd] of PROJECTS.entries()) {
        await check(box, cwd, histories[i][0], { others: tokens.toSpliced(i, 1) });
      }
      for (const { project, waits, change } of steps) {
        const history = histories[project], before = history.at(-1)!, cwd = PROJECTS[project];
        const after = "undo" in change
          ? history[change.undo % history.length]
          : { ...before, [change.field]: change.value };
        const how = {
          others: tokens.toSpliced(project, 1),
          isApp: "field" in change && change.field === "edition",
        };
        if (waits) {
          await settle();
          await check(box, cwd, before, how);
        }
        history.push(after);
        syncFiles(box, cwd, [filesOf(before), filesOf(after)]);
        await check(box, cwd, after, how);
        taken++;
      }
      await check(box, PROJECTS[0], histories[0].at(-1)!, { flags: ["--preclean"] });
    }),
    // Each attempt at a smaller example would take as long as the whole test.
    { ...effort(2), endOnFailure: true },
  );
  assertEquals(taken, STEPS * effort(2).numRuns);
});

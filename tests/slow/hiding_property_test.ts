// A library's modules come, go and move so that they hide one another. After each change, an
// incremental run equals a clean one.

import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Box } from "../support/box.ts";
import { effort } from "../support/effort.ts";
import { syncFiles } from "../support/sync_files.ts";

type Files = Record<string, string>;

const LIBRARY = "src/AcmeShop_Std";
// Few names and places, so that files often hide one another. Each uses only earlier names.
const NAMES = ["List", "Ant", "Bee", "Cow"];
const PLACES = ["", "Sub/"];
const MAIN = `${LIBRARY}/Sub/Main.ml`;

const name = fc.nat(NAMES.length - 1), place = fc.constantFrom(...PLACES);
const change = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      kind: fc.constant("write"),
      name,
      place,
      n: fc.nat(99),
      style: fc.nat(5),
    }),
  },
  { weight: 3, arbitrary: fc.record({ kind: fc.constant("tweak"), pick: fc.nat(), n: fc.nat(9) }) },
  fc.record({ kind: fc.constantFrom("interface", "move", "delete"), name, place }),
  fc.record({ kind: fc.constant("open"), name }),
  fc.record({ kind: fc.constant("undo"), pick: fc.nat() }),
);

function source(index: number, n: number, style = 0) {
  const used = NAMES[index - 1];
  const value = !used ? "0" : [
    `${used}.length []`,
    `(let open ${used} in length [])`,
    `(let module M = ${used} in M.length [])`,
    `(let open AcmeShop_Std in ${used}.length [])`,
    `Sub.(${used}.length [])`,
    `${used}.length [] + String.length (Printexc.to_string Exit)`,
  ][style];
  const extra = n % 3 === 0 ? `let extra${n} = "${n}"` : "";
  return `let () = print_string (__MODULE_ID__ ^ " ") ${extra}\nlet length _ = ${n} + 2 * ${value}\n`;
}

// deno-lint-ignore no-explicit-any
function apply(history: Files[], step: any): Files {
  const files = { ...history.at(-1)! }, stem = `${LIBRARY}/${step.place}${NAMES[step.name]}`;
  const toggle = (path: string, text: string) =>
    files[path] ? delete files[path] : files[path] = text;
  if (step.kind === "undo") return history[step.pick % history.length];
  if (step.kind === "write") files[`${stem}.ml`] = source(step.name, step.n, step.style);
  if (step.kind === "interface") toggle(`${stem}.mli`, "val length : 'a -> int");
  if (step.kind === "open") {
    toggle(`${LIBRARY}/open__.ml`, `module ${NAMES[step.name]} = struct let length _ = 7 end`);
  }
  if (step.kind === "move" && files[`${stem}.ml`]) {
    files[`${LIBRARY}/${step.place ? "" : "Sub/"}${NAMES[step.name]}.ml`] = files[`${stem}.ml`];
  }
  if (step.kind === "move" || step.kind === "delete") delete files[`${stem}.ml`];
  if (step.kind === "tweak") {
    const path = Object.keys(files)[step.pick % Object.keys(files).length];
    files[path] = files[path].replace(/_ = \d/, `_ = ${step.n}`);
  }
  return files;
}

Deno.test("an incremental run equals a clean run, and no task runs twice", async () => {
  let successes = 0, steps = 0;
  const changes = fc.array(change, { minLength: 10, maxLength: 10 });
  const backend = fc.constantFrom("bytecode", "bytecode", "native");
  await fc.assert(
    fc.asyncProperty(changes, backend, async (changes, backend) => {
      const history: Files[] = [{
        ...Object.fromEntries(NAMES.map((name, i) => [`${LIBRARY}/${name}.ml`, source(i, i + 1)])),
        [MAIN]: "let () = print_int (Cow.length [])",
      }];
      using box = new Box(history[0]);
      for (const [i, step] of changes.entries()) {
        history.push(apply(history, step));
        syncFiles(box, ".", [history.at(-2)!, history.at(-1)!]);
        const args = [`--backend=${backend}`, "--explain", "AcmeShop.Sub.Main"];
        const ours = await box.dk(args);
        const clean = await box.dk(["--data-home", `${box.root}/clean${i}`, ...args]);
        assertEquals([ours.code, ours.stdout], [clean.code, clean.stdout], ours.stderr);
        assert(ours.code === 0 || ours.code === 123, ours.stderr);
        // A module has at most two sources.
        const tasks = ours.stderr.match(/^(compile|link) [^:]+/gm) ?? [];
        for (const task of tasks) {
          const hasInterface = `src/${task.split(" ")[1].replaceAll(".", "/")}.mli` in
            history.at(-1)!;
          assert(
            tasks.filter((other) => other === task).length <= (hasInterface ? 2 : 1),
            ours.stderr,
          );
        }
        steps++;
        if (ours.code === 0) successes++;
      }
    }),
    effort(2),
  );
  assert(successes > steps / 4, `only ${successes} of ${steps} projects were valid`);
});

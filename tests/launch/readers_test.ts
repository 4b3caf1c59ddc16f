// The record of a warm run has two readers, `findWarmRun` and the checker. Every case here is put
// to both.

import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { storeLockOf } from "../../lib/base/data_home.ts";
import { sha256File } from "../../lib/base/hash.ts";
import { lock, tryLock } from "../../lib/base/lock.ts";
import { SOURCE_KINDS } from "../../lib/base/source_kinds.ts";
import { stampOf, sumsOf } from "../../lib/base/stamp.ts";
import { Witness } from "../../lib/base/witness.ts";
import { CHECKER } from "../../lib/launch/checker/build_checker.ts";
import { recordRun } from "../../lib/launch/record_run.ts";
import { findWarmRun, keyOf, recordPathOf } from "../../lib/launch/warm_run.ts";
import { Box, lacks, ROOT, until } from "../support/box.ts";

const SOURCE = join(ROOT, "lib/launch/checker/checker.c");
const OWN = ["b c.ts", "é.ts"];
const VARIABLE = "DK_READERS_TEST";

interface Site {
  at(name: string): string;
  write(name: string, text?: string): void;
  record: string;
  home: string;
}

interface Case {
  warm: boolean;
  change?(site: Site): unknown;
  /** The recorded arguments, and those that follow them. */
  prefix?: string[];
  rest?: string[];
  open?: boolean;
}

const retarget = (link: string, target: string) => (
  Deno.removeSync(link), Deno.symlinkSync(target, link)
);
const edit = (change: (text: string) => string) => ({ record }: Site) =>
  Deno.writeTextFileSync(record, change(Deno.readTextFileSync(record)));
const adds = (name: string, warm: boolean): [string, Case] => [
  `a new ${name}`,
  {
    warm,
    change: ({ at, write }) =>
      name.endsWith("/") ? Deno.mkdirSync(at(`src/${name}`)) : write(`src/${name}`),
  },
];

const MODULES = [...SOURCE_KINDS.map(({ extension }) => `b.${extension}`), "B_2'.ml", "été.ml"];
const OTHERS = ["b.txt", "b-c.ml", "_b.ml", "2.ml", "b..ml", "b.ml~", "b.é.ml", ".b.ml", "notes"];

const CASES: Record<string, Case> = {
  "nothing changed": { warm: true },
  "arguments for the script": { warm: true, rest: ["", "a b", "--sandbox", "é"] },
  "arguments after a closed prefix": { warm: false, open: false, rest: ["x"] },
  "a closed prefix alone": { warm: true, open: false },
  "a prefix in any letters": { warm: true, prefix: ["项目😀.ml"] },
  "a very long prefix": { warm: true, prefix: ["-e", "x".repeat(40_000)] },
  "too many options": { warm: false, prefix: Array(40).fill("-q") },
  "a forged record for the sandbox": { warm: false, prefix: ["--sandbox", "a.ml"] },
  "a forged record for a denial": { warm: false, prefix: ["--deny-net", "a.ml"] },
  "an edit of the same size": { warm: false, change: ({ write }) => write("src/a.ml", "2") },
  "an edit with the old times": {
    warm: false,
    change({ at, write }) {
      const { atime, mtime } = Deno.statSync(at("src/a.ml"));
      write("src/a.ml", "2");
      Deno.utimeSync(at("src/a.ml"), atime!, mtime!);
    },
  },
  "an edit of dk's own code": { warm: false, change: ({ write }) => write("own/b c.ts", "2") },
  "a removed file of dk": { warm: false, change: ({ at }) => Deno.removeSync(at("own/é.ts")) },
  "another dk of the same age in its place": {
    warm: false,
    change({ at }) {
      Deno.renameSync(at("own"), at("old"));
      Deno.renameSync(at("twin"), at("own"));
    },
  },
  "a removed source": { warm: false, change: ({ at }) => Deno.removeSync(at("src/a.ml")) },
  "a new policy file": { warm: false, change: ({ write }) => write("policy.jsonc") },
  "a changed variable": { warm: false, change: () => Deno.env.set(VARIABLE, "x") },
  "an empty variable": { warm: true, change: () => Deno.env.set(VARIABLE, "") },
  "a retargeted link": { warm: false, change: ({ at }) => retarget(at("current"), "links") },
  "a link made again": { warm: true, change: ({ at }) => retarget(at("current"), "./src") },
  "a removed link": { warm: false, change: ({ at }) => Deno.removeSync(at("current")) },
  "a dangling link that gains its target": { warm: false, change: ({ write }) => write("late") },
  "a module that becomes a folder": {
    warm: false,
    change: ({ at }) => (Deno.removeSync(at("src/z.ml")), Deno.mkdirSync(at("src/z.ml"))),
  },
  "a renamed module": {
    warm: false,
    change: ({ at }) => Deno.renameSync(at("src/z.ml"), at("src/y.ml")),
  },
  "a folder that appears empty": { warm: true, change: ({ at }) => Deno.mkdirSync(at("absent")) },
  "a folder that appears with a module": {
    warm: false,
    change: ({ at, write }) => (Deno.mkdirSync(at("absent")), write("absent/a.ml")),
  },
  ...Object.fromEntries([...MODULES, "b.unix.ml", "Sub/", "é/"].map((name) => adds(name, false))),
  ...Object.fromEntries([...OTHERS, "_build/", "a-b/", "b.ml/"].map((name) => adds(name, true))),
  "a new entry of a listed folder": { warm: false, change: ({ write }) => write("all/.x") },
  "a lost entry": { warm: false, change: ({ at }) => Deno.removeSync(at("all/a b")) },
  "an entry written again": {
    warm: true,
    change: ({ at, write }) => (Deno.removeSync(at("all/a b")), write("all/a b", "new")),
  },
  "little processor time": { warm: true, change: ({ write }) => write("cpu", "..") },
  "enough processor time": { warm: false, change: ({ write }) => write("cpu", "...") },
  "gc at work": { warm: false, change: ({ home }) => tryLock(storeLockOf(home)) },
  "a build at work": {
    warm: true,
    change: ({ home }) => lock(storeLockOf(home), { shared: true, waitingFor: "" }),
  },
  "an empty record": { warm: false, change: edit(() => "") },
  "half a record": { warm: false, change: edit((text) => text.slice(0, text.length / 2)) },
  "a damaged record": { warm: false, change: edit((text) => text.replace("warm", "worm")) },
  "a record with no end": { warm: false, change: edit((text) => text.replaceAll("end\0\0\0", "")) },
  "a record with an unknown item": {
    warm: false,
    change: edit((text) => text.replaceAll("\0link\0", "\0clock\0")),
  },
};

Deno.test("both readers of a warm record give the same answers", {
  ignore: Deno.build.os !== "linux" || lacks("cc"),
  // The C library stays open.
  sanitizeResources: false,
}, async (test) => {
  using box = new Box();
  const checker = box.path("checker");
  const built = await box.exec(["cc", "-Wall", "-Wextra", "-Werror", SOURCE, "-o", checker]);
  assertEquals(built.stderr, "");
  const cases = Object.entries(CASES);
  for (const i of cases.keys()) {
    box.write({ [`${i}/src/a.ml`]: "1", [`${i}/src/z.ml`]: "", [`${i}/links/z.ml`]: "" });
    box.write({ [`${i}/all/a b`]: "", [`${i}/all/c`]: "" });
    for (const name of OWN) box.write({ [`${i}/own/${name}`]: "1", [`${i}/twin/${name}`]: "1" });
    Deno.symlinkSync("src", box.path(`${i}/current`));
    Deno.symlinkSync("../late", box.path(`${i}/links/late.ml`));
  }
  await until(() => stampOf(box.path(`${cases.length - 1}/links`)).settled, "settled stamps");

  for (const [i, [name, given]] of cases.entries()) {
    await test.step(name, async () => {
      const at = (name: string) => box.path(`${i}/${name}`), home = at("home");
      const { warm, change, open = true, rest = [] } = given;
      const prefix = [`--data-home=${home}`, ...given.prefix ?? ["a.ml"]];
      Deno.env.delete(VARIABLE);
      const witness = new Witness();
      ["src/a.ml", "policy.jsonc"].forEach((name) => witness.file(at(name)));
      ["src", "links", "absent"].forEach((name) => witness.modules(at(name)));
      witness.entries(at("all"));
      witness.realPath(at("current"));
      witness.env(VARIABLE);
      recordRun({
        open,
        observations: witness.observations,
        own: {
          paths: OWN.map((name) => `${at(`own/${name}`)}\n`).join(""),
          sums: sumsOf(OWN.map((name) => stampOf(at(`own/${name}`)).text)),
        },
        launch: {
          program: "/bin/sh",
          args: ["-c", 'printf "[%s]" $SAYS "$@"', "-"],
          env: { SAYS: "warm" },
        },
        timeLog: { path: at("cpu"), limit: 3 },
      }, { dataHome: home, prefix });
      tryLock(storeLockOf(home))![Symbol.dispose]();

      const write = (name: string, text = "") => Deno.writeTextFileSync(at(name), text);
      const record = recordPathOf(home, keyOf(prefix));
      assert(Deno.statSync(record).isFile);
      using _held = await change?.({ at, write, record, home });
      const args = [...prefix, ...rest], start = findWarmRun(args);
      start?.lease?.[Symbol.dispose]();
      assertEquals(start?.args, warm ? rest : undefined, "findWarmRun");
      const { stdout } = new Deno.Command(checker, {
        args: [home, join(ROOT, "cli.ts"), `${args.length}`, "/bin/sh", "-c", "echo full", ...args],
      }).outputSync();
      const want = warm ? `[${["warm", ...rest].join("][")}]` : "full\n";
      assertEquals(new TextDecoder().decode(stdout), want, "the checker");
    });
  }
});

Deno.test("a changed checker has a new name, in dk and in the wrapper", () => {
  assertEquals([CHECKER, sha256File(SOURCE).slice(0, 16)], ["checker-2", "4c6d8b40c49993bc"]);
  assert(Deno.readTextFileSync(join(ROOT, "dk")).includes(`/${CHECKER}\n`));
});

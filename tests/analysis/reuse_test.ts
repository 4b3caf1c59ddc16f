// After any edit, an analysis that may be reused equals a fresh one, and observes the same files.

import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import fc from "fast-check";
import { analyze } from "../../lib/analysis/analyze.ts";
import { reuseOrResolve } from "../../lib/analysis/reuse/reuse.ts";
import { DkError } from "../../lib/base/errors.ts";
import { removeIfExists } from "../../lib/base/files.ts";
import { Witness } from "../../lib/base/witness.ts";
import { story } from "../support/box.ts";
import { effort } from "../support/effort.ts";
import { hostsFor } from "./host.ts";

const LIB = "src/AcmeShop_Std";
/** A file may use only what comes after it here, so that there are few cycles. */
const FILES = {
  "bin/main.ml": ["A.x", "Str.quote", "AcmeShop_Std.Cart.Sum.x", "Util.x", "Tr1EntryName.library"],
  "bin/a.ml": ["Util.x", "Str.quote", "AcmeShop_Std.Rate.x", "List.map"],
  "lib/util.ml": ["List.map", "Unix.getpid", "__FILE__"],
  [`${LIB}/Cart/Sum.ml`]: ["Rate.x", "AcmeShop_Std.Rate.Sub.x", "__module_info"],
  [`${LIB}/Rate.ml`]: ["List.map", "Unix.getpid"],
};
const EXTRA_FILES = {
  "bin/list.ml": "let map = 1",
  "bin/util.unix.ml": "let x = Unix.getpid",
  "bin/a.mli": "val x : AcmeShop_Std.Rate.t",
  "lib/str.ml": "let quote = 1",
  [`${LIB}/open__.ml`]: "module Unix = Stdlib.Sys",
  [`${LIB}/Cart/Rate.ml`]: "let x = 1",
};
const OTHER_PHRASES = [
  '#require "str";;',
  "let __init () = ()",
  "open struct let __init () = () end",
  "module Sub = struct let x = 1 end",
  "type t = int",
  '[@@@dk { flags = [ "-rectypes" ] }]',
];

const file = fc.constantFrom(...Object.keys(FILES)), at = fc.nat(20);
const edit = fc.oneof(
  { weight: 4, arbitrary: fc.record({ file, at, gap: fc.constantFrom(" ", "\n", "\n\n(* *)  ") }) },
  { weight: 2, arbitrary: fc.record({ file, at, phrase: fc.nat(11) }) },
  { weight: 1, arbitrary: fc.record({ file, at, drop: fc.constant(true) }) },
  { weight: 1, arbitrary: fc.record({ toggle: fc.constantFrom(...Object.keys(EXTRA_FILES)) }) },
  { weight: 1, arbitrary: fc.record({ flags: fc.constantFrom([], ["-w", "+a"]) }) },
);

/** All that an analysis holds, with its texts, as JSON. */
function dump({ toolchain: _, outlinedOnly: _paths, ...analysis }) {
  return JSON.parse(JSON.stringify(analysis, (key, value) => {
    if (key === "unit" && typeof value === "object") return value.name;
    if (key === "body") return new TextDecoder().decode(value());
    if (key === "asScript") return value?.();
    return value instanceof Map ? [...value] : value;
  }));
}

async function outcome(make: (witness: Witness) => Promise<never>) {
  const witness = new Witness();
  const result = await make(witness).then(dump, (error) => {
    if (!(error instanceof DkError)) throw error;
    return `${error.location} ${error.message}`;
  });
  const { files, folders, links } = witness.observations;
  return [result, ...[files, folders, links].map((each) => Object.keys(each).sort())];
}

story("a reused analysis equals a fresh one after any edit", {}, async (box) => {
  const hostOf = await hostsFor(box), start = { kind: "file", path: box.path("bin/main.ml") };
  let steps = 0, resolved = 0;
  const resolve = async (host) => (resolved++, { analysis: await analyze(start, host) });
  const reusable = { path: `${box.home}/record`, start, resolve };
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 25, maxLength: 40 }), async (edits) => {
      for (const name of Object.keys(EXTRA_FILES)) removeIfExists(box.path(name));
      const phraseOf = (path: string) => `let x = ${path}`, extras = new Set();
      const texts = Object.fromEntries(
        Object.entries(FILES).map(([name, paths]) => [name, paths.map((p) => [phraseOf(p), "\n"])]),
      );
      let flags = [];
      for (const { file, at, gap, phrase, drop, toggle, ...rest } of edits) {
        const text = texts[file], index = at % text?.length;
        if (gap) text[index][1] = gap;
        else if (drop) text.splice(index, text.length > 1 ? 1 : 0);
        else if (file) {
          const phrases = [...FILES[file].map(phraseOf), ...OTHER_PHRASES];
          text.splice(index, 0, [`;; ${phrases[phrase % phrases.length]}`, " "]);
        } else if (!toggle) flags = rest.flags;
        else if (extras.delete(toggle)) Deno.removeSync(box.path(toggle));
        else extras.add(toggle), box.write({ [toggle]: EXTRA_FILES[toggle] });
        for (const [name, parts] of Object.entries(texts)) {
          box.write({ [name]: parts.flat().join("") });
        }
        steps++;
        assertEquals(
          await outcome((witness) => reuseOrResolve(reusable, hostOf({ flags }, witness))),
          await outcome((witness) => analyze(start, hostOf({ flags }, witness))),
        );
      }
    }),
    effort(4),
  );
  assert(resolved < steps * 0.8, `Only ${steps - resolved} of ${steps} analyses were reused`);
});

story("a large program is not resolved again after an edit that only moves its names", {
  ...Object.fromEntries(Array.from({ length: 60 }, (_, i) => [`m${i}.ml`, `let x = M${i + 1}.x`])),
  "m60.ml": "let x = 1",
  "main.ml": "let () = print_int M0.x",
}, async (box) => {
  const args = ["--log-level=DEBUG", "--backend=bytecode", "main.ml"], REUSED = /last analysis/;
  await box.prints("1", args);
  box.write({ "m60.ml": "let x = 2" });
  await box.prints("2", args);
  box.write({ "m59.ml": "\nlet x =\n  M60.x + 1" });
  assertMatch((await box.prints("3", args)).stderr, REUSED);
  box.write({ "m59.ml": "let x = Other.x", "other.ml": "let x = 4" });
  assertNotMatch((await box.prints("4", args)).stderr, REUSED);
});

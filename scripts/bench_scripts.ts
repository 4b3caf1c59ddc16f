// The benchmark's single files, and the first run on a machine with no OCaml.

import { listIfExists, writeAtomically } from "../lib/base/files.ts";
import { print } from "../lib/base/log.ts";
import type { Command } from "../lib/base/process.ts";
import { foldersOf } from "../lib/toolchain/compiler.ts";
import { dkOn, duneOn, race, type Track } from "./race.ts";
import { dkCommand, timed } from "./timing.ts";

const FIB =
  "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\nlet () = print_int (fib 42)\n";
const UNRELATED_FILES = 50_000;

/** Prints the times of a one-liner and of a CPU-bound script, unchanged and after an edit. */
export async function raceScripts(track: Track): Promise<void> {
  const { dir, env } = track, [ours, theirs] = [`${dir}/ours`, `${dir}/theirs`];
  const dk = (script: string): Command => dkOn(track, [script], ours);
  const sh = (line: string): Command => ({ program: "sh", args: ["-c", line], cwd: theirs, env });
  const ocaml = { program: "ocaml", args: ["hello.ml"], cwd: theirs, env };
  const write = (name: string, text: string): void =>
    [ours, theirs].forEach((folder) => writeAtomically(`${folder}/${name}`, text));
  write("hello.ml", 'let () = print_string "hello"');
  write("fib.ml", FIB);
  writeAtomically(`${ours}/crowd/hello.ml`, 'let () = print_string "hello"');
  for (let i = 0; i < UNRELATED_FILES; i++) Deno.writeTextFileSync(`${ours}/crowd/${i}.txt`, "");
  writeAtomically(`${theirs}/empty.ts`, "");
  writeAtomically(`${theirs}/dune-project`, "(lang dune 3.0)");
  writeAtomically(`${theirs}/dune`, "(executable (name hello) (modules hello) (modes byte))");
  await timed(sh("ocamlopt fib.ml -o fib"));

  const warm = { runs: 41, warmUps: 20 };
  await race("One-liner, unchanged | `ocaml hello.ml`", {
    commands: [dk("hello.ml"), ocaml],
    ...warm,
  });
  await race(`The same among ${UNRELATED_FILES} files | \`ocaml hello.ml\``, {
    commands: [dk("crowd/hello.ml"), ocaml],
    ...warm,
  });
  const direct = dkCommand(["hello.ml"], { cwd: ours, dataHome: `${dir}/home` });
  const empty = { program: Deno.execPath(), args: ["run", "-q", "-A", "empty.ts"], cwd: theirs };
  await race("The same by `deno run cli.ts` | an empty Deno", {
    commands: [{ ...direct, env: { ...env, ...direct.env } }, empty],
    ...warm,
  });
  await race("One-liner, after an edit | `dune exec`", {
    commands: [dk("hello.ml"), duneOn(track, "hello", theirs)],
    runs: 15,
    warmUps: 3,
    before: (turn) => write("hello.ml", `let () = print_int ${turn}`),
  });
  await race("`fib 42`, from the third run | its executable", {
    commands: [dk("fib.ml"), { program: `${theirs}/fib`, args: [] }],
    runs: 3,
    warmUps: 2,
  });
  await race("`fib 42`, after an edit | `ocamlopt` and its run", {
    commands: [dk("fib.ml"), sh("ocamlopt fib.ml -o fib && ./fib")],
    runs: 3,
    before: (turn) => write("fib.ml", `${FIB}let () = print_int ${turn}\n`),
  });
}

/** Prints how long the README's Lwt example takes with an empty data home and no OCaml on `PATH`. */
export async function timeFirstRun(track: Track): Promise<void> {
  const { dir } = track, PATH = `${dir}/bin`, seen = new Set<string>();
  Deno.mkdirSync(PATH);
  for (const folder of foldersOf(track.env.PATH)) {
    for (const { name } of listIfExists(folder)) {
      if (/ocaml|^(opam|dune|utop|conda|micromamba)/.test(name) || seen.has(name)) continue;
      seen.add(name);
      Deno.symlinkSync(`${folder}/${name}`, `${PATH}/${name}`);
    }
  }
  writeAtomically(
    `${dir}/main.ml`,
    `let () = Lwt_main.run (
  let%lwt line = Lwt.return "[1]" in
  Lwt_io.printl (Yojson.Safe.prettify line))`,
  );
  const { seconds } = await timed(dkOn({ ...track, env: { PATH } }, ["main.ml"], dir));
  print(`\nFrom nothing to the Lwt example: ${seconds.toFixed(1)} s\n`);
}

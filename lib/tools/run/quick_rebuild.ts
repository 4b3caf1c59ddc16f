// Most edits change a few sources, and neither the modules that those name nor their interfaces.
// The analysis and every other compilation then come out as before. So dk compiles just those
// sources, splices them into the last program and starts that, without reading its options, the
// project or the other sources, and without loading the code for any of that.
//
// The result must be the one that a full run would give. So all else that the last full run has
// read must be unchanged, and recipes are made by the same functions. Whatever else happens, such
// as a warning or a changed interface, is left to a full run, which takes over the compilations.

import { SourceReader } from "../../analysis/source_reader.ts";
import type { Outline } from "../../analysis/syntax/outline.ts";
import { DkError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { Memo } from "../../base/memo.ts";
import { asDkError } from "../../base/report.ts";
import { stillHolds, Witness } from "../../base/witness.ts";
import { HeadStart } from "../../build/head_start.ts";
import type { CompilerAccess } from "../../build/workshop.ts";
import { leaseStore } from "../../engine/lease.ts";
import { Store } from "../../engine/store.ts";
import type { ProgramStart } from "../../launch/launch.ts";
import { hasJointStamp, hasStamp } from "../../launch/libc.ts";
import type { Prefix } from "../../launch/warm_run.ts";
import { type EditableSource, type EditRecord, readEditRecord } from "./edit_record.ts";
import { type EditedSource, readEdited, startCompiling } from "./edited_sources.ts";

/** Each rebuild reads every source that was edited since the last full run. */
const MOST_EDITED = 12;

/** A command line, and the record of its last full run. */
interface Command {
  readonly record: EditRecord & { open: boolean };
  readonly prefix: readonly string[];
  readonly args: string[];
}

function workshopOf({ compiler }: EditRecord, store: Store): CompilerAccess {
  const { identity, version, env, programs, ocamlParam } = compiler;
  return {
    toolchain: { identity, version, env, program: (name) => programs[name] },
    engine: store.engine,
    ocamlParam,
    makeFolder: () => store.makeFolder(),
    // A confined run leaves no edit record.
    confine: (command) => command,
  };
}

async function rebuild(
  { record, prefix, args }: Command,
  { changed, store, headStart }: {
    changed: readonly EditableSource[];
    store: Store;
    headStart: HeadStart;
  },
): Promise<Omit<ProgramStart, "lease"> | undefined> {
  const witness = new Witness(), workshop = workshopOf(record, store);
  let outlines: Memo<Outline> | undefined;
  const reader = new SourceReader({
    witness,
    hashes: store.hashes,
    get outlines(): Memo<Outline> {
      return outlines ??= new Memo(record.outlines.path, record.outlines.tag);
    },
    watched: new Set(record.outlines.watched),
    generate: () => Promise.reject(new DkError("An edit record holds only OCaml sources")),
  });
  const sources: EditedSource[] = [];
  for (const saved of changed) {
    const source = await readEdited(saved, { record, reader });
    if (source) sources.push(source);
  }
  const { outcomes } = await startCompiling(sources, { record, workshop, headStart });
  const { program } = record;
  if (!program || sources.length < changed.length) return;

  // From here on, the compiler is running on another core.
  for (const source of sources) if (!(await source.isCertain())) return;
  const { relaunch } = await import("./relaunch.ts");
  const run = await relaunch(program, { record, sources, outcomes, workshop, witness });
  if (!run) return;
  await store.save();
  // With one edited source, the next rebuild most likely finds that edited again.
  if (changed.length > 1) outlines?.save();
  if (witness.repeatable) {
    const { recordRun } = await import("../../launch/record_run.ts");
    const files = Object.fromEntries(record.sources.map(({ path, stamp }) => [path, stamp]));
    Object.assign(files, witness.observations.files, record.observations.files);
    const observations = { ...record.observations, files }, { open, own, dataHome } = record;
    recordRun({ ...run, open, observations, own }, { dataHome, prefix });
  }
  return { launch: run.launch, args };
}

function findCommand(args: string[], prefixes: readonly Prefix[]): Command | undefined {
  for (const prefix of prefixes) {
    const record = readEditRecord(prefix), { length } = prefix;
    if (record && (record.open || length === args.length)) {
      return { record, prefix: args.slice(0, length), args: args.slice(length) };
    }
  }
}

/** A full run meets the same problem, and knows how to report it. */
function leaveToFullRun(error: unknown): undefined {
  if (!asDkError(error)) throw error;
}

/**
 * Makes the program of a command line from the record of its last full run, if that is certain to
 * be right. Otherwise a full run must follow, which may be given a head start.
 */
export async function rebuildQuickly(
  args: string[],
  prefixes: readonly Prefix[],
): Promise<ProgramStart | HeadStart | undefined> {
  let headStart: HeadStart | undefined;
  try {
    const command = findCommand(args, prefixes);
    // Another version of dk may have written a record of another shape.
    if (!command || !hasJointStamp(command.record.own)) return;
    const { observations, sources, dataHome, place, logLevel } = command.record;
    const changed = sources.filter(({ path, stamp }) => !stamp || !hasStamp(path, stamp));
    if (changed.length > MOST_EDITED || !stillHolds(observations, hasStamp)) return;
    log.configure({ level: logLevel });
    const store = new Store({ dataHome, place }), lease = await leaseStore(dataHome);
    headStart = new HeadStart(() => {
      using _ = lease;
      store.removeFolders();
    });
    const start = await rebuild(command, { changed, store, headStart });
    return start ? { ...start, lease } : headStart;
  } catch (error) {
    return leaveToFullRun(error) ?? headStart;
  }
}

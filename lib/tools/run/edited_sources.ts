// Reads the sources that have changed since an edit record was made, and starts the compiler on them.

import type { Source, Unit } from "../../analysis/analysis.ts";
import { movedBody, type Moves, movesTo } from "../../analysis/reuse/moves.ts";
import { restoreBindings } from "../../analysis/reuse/saved_bindings.ts";
import type { Scanned, SourceReader } from "../../analysis/source_reader.ts";
import { type SourceFacts, withBody } from "../../analysis/with_body.ts";
import { CompilePool } from "../../build/compile_pool.ts";
import { type Compilation, compileTask, type Interface } from "../../build/compile_task.ts";
import type { HeadStart } from "../../build/head_start.ts";
import type { CompilerAccess } from "../../build/workshop.ts";
import type { Outcome } from "../../engine/trace.ts";
import type { EditableSource, EditRecord } from "./edit_record.ts";

/** A larger source is scanned before it is compiled, since the scanner enforces the limits. */
const MOST_UNSCANNED_BYTES = 64 << 10;

/** A source of an edit record as it is now. */
export interface EditedSource {
  readonly saved: EditableSource;
  /** Its unit has this source and no other. */
  readonly compilation: Compilation;
  /**
   * Tells whether a full run is sure to compile it in the same way, and to need nothing else of it.
   *
   * @throws {DkError} If it cannot be scanned.
   */
  isCertain(): Promise<boolean>;
}

function factsOf(saved: EditableSource, lines: number): SourceFacts {
  const { path, scope, epilogue, flags, rewriter } = saved;
  return {
    path,
    scope: scope && { ...scope, local: restoreBindings(scope.local) },
    epilogue: epilogue && { ...epilogue, line: lines },
    flags,
    rewriter,
    // The compile task reads none of these.
    uses: [],
    packages: new Map(),
    rewriters: [],
    unknown: new Map(),
  };
}

function countLines(bytes: Uint8Array): number {
  let lines = 1;
  for (let at = -1; (at = bytes.indexOf(10, at + 1)) >= 0 && at < bytes.length - 1;) lines++;
  return lines;
}

function compilationOf(record: EditRecord, saved: EditableSource, source: Source): Compilation {
  const { isInterface, rewriter } = saved, hooks = { init: false, repl: false };
  const unit: Unit = {
    ...record.units[saved.unit]!,
    hooks,
    [isInterface ? "interface" : "implementation"]: source,
  };
  const unitAt = (index: number): Unit =>
    index === saved.unit ? unit : { ...record.units[index]!, hooks };
  const needed = new Set(saved.interfaces), restored = new Map<number, Interface>();
  for (const index of needed) for (const each of record.interfaces[index]![3]) needed.add(each);
  const restoredAt = (index: number): Interface => restored.get(index)!;
  for (const index of [...needed].sort((a, b) => a - b)) {
    const [owner, hash, reach, carried] = record.interfaces[index]!;
    restored.set(index, { unit: unitAt(owner), hash, reach, carried: carried.map(restoredAt) });
  }
  return {
    unit,
    source,
    isInterface,
    interfaces: saved.interfaces.map(restoredAt),
    code: new Map(saved.code.map(([index, hash]) => [unitAt(index), hash])),
    packages: record.closures[saved.packages]!.map((index) => record.packages[index]!),
    rewriter,
  };
}

/**
 * Reads a source again. Gives `undefined` if not even a guess can be made at its compilation.
 *
 * @throws {DkError} If it cannot be read.
 */
export async function readEdited(
  saved: EditableSource,
  { record, reader }: { record: EditRecord; reader: SourceReader },
): Promise<EditedSource | undefined> {
  const { path, label, hash, edits, isInterface: signature } = saved;
  const content = reader.content({ path, label });
  async function scan(): Promise<{ text: Scanned; moves?: Moves }> {
    const text = { ...content, outline: await reader.outline(content, { signature, name: path }) };
    return { text, moves: await movesTo(text, { hash, signature, reader }) };
  }
  const edited = (source: Source, isSame: () => Promise<boolean>): EditedSource => ({
    saved,
    compilation: compilationOf(record, saved, source),
    isCertain: async () => saved.position !== undefined && await isSame(),
  });

  if (edits.length === 0 && content.size <= MOST_UNSCANNED_BYTES) {
    // The compiler gets this text as it is, so the scan can wait until the compiler is running.
    const bytes = content.bytes(), lines = countLines(bytes), { hash, size } = content;
    return edited({ ...factsOf(saved, lines), label, hash, size, body: () => bytes }, async () => {
      const { text, moves } = await scan();
      return moves !== undefined && text.outline.lines === lines;
    });
  }
  const { text, moves } = await scan();
  if (!moves && edits.length > 0) return;
  const body = movedBody(text, { label, edits, moves });
  const source = withBody(factsOf(saved, text.outline.lines), body, false);
  return edited(source, () => Promise.resolve(moves !== undefined));
}

/**
 * Starts to compile each source whose result is not cached, and adds that to `headStart`. Resolves
 * once the compilers are running, to a promise for the outcome of each source.
 */
export async function startCompiling(
  sources: readonly EditedSource[],
  { record: { backend }, workshop, headStart }: {
    record: EditRecord;
    workshop: CompilerAccess;
    headStart: HeadStart;
  },
): Promise<{ outcomes: Promise<PromiseSettledResult<Outcome>[]> }> {
  const pool = new CompilePool(workshop, { isEager: true }), outcomes: Promise<Outcome>[] = [];
  for (const { compilation } of sources) {
    await new Promise<unknown>((started) => {
      const task = compileTask(compilation, { workshop, options: { backend } }, (job, recipe) => {
        const outcome = pool.compile(job);
        headStart.add(recipe, outcome);
        started(undefined);
        return outcome;
      });
      outcomes.push(workshop.engine.obtain(task));
      outcomes.at(-1)!.then(started, started);
    });
  }
  return { outcomes: Promise.allSettled(outcomes) };
}

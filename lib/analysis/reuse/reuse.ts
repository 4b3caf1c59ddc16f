// Most edits change no module name that a file mentions, so a large program need not have its names
// resolved again. dk replays the recorded calls of the last analysis. If every answer is the same,
// except for sources whose outlines differ only in positions, it restores that analysis with the
// new texts.

import { readCacheFile, writeCacheFile } from "../../base/cache_file.ts";
import { log } from "../../base/log.ts";
import { codeIdentity } from "../../base/own_code.ts";
import { asDkError } from "../../base/report.ts";
import type { Rewriter } from "../../toolchain/toolchain.ts";
import { type Analysis, sourcesOf } from "../analysis.ts";
import type { AnalysisHost } from "../host.ts";
import type { EntryPoint } from "../resolve/entries.ts";
import type { AnalysisRequest } from "../resolve/request.ts";
import type { Scanned } from "../source_reader.ts";
import { type Moves, movesTo } from "./moves.ts";
import { askAgain, outlinedOnlyIn, type Question, READ, Recorder } from "./questions.ts";
import {
  type Answers,
  restoreAnalysis,
  saveAnalysis,
  type SavedAnalysis,
} from "./saved_analysis.ts";

interface AnalysisRecord {
  /** The cache key: every input of the analysis other than the answers to `questions`. */
  key: string;
  questions: Question[];
  /** The indexes of the reads whose bytes were used, and not only their outlines. */
  opened: number[];
  analysis: SavedAnalysis;
}

/** An analysis that may be cached, and how to compute it afresh. */
export interface Reusable {
  /** The path of its cache file. */
  readonly path: string;
  readonly start: EntryPoint;
  /** Computes the analysis, and tells whether it logged a warning. */
  resolve(host: AnalysisHost): Promise<{ analysis: Analysis; hasWarned: boolean }>;
}

const TAG = "dk-analysis-1";
/** The folders of dk's code that the analysis runs. A change in them invalidates the cache. */
const OWN_CODE = ["analysis", "base", "bundled", "ids", "project", "toolchain/findlib"];

function keyOf(start: EntryPoint, request: AnalysisRequest, code: string): string {
  const { toolchain, witness: _, them: _them, reader: _reader, ...values } = request;
  return JSON.stringify([start, values, toolchain.identity, toolchain.stdlibDir, code]);
}

async function confirm(
  record: AnalysisRecord,
  host: AnalysisHost,
  request: AnalysisRequest,
): Promise<Answers | undefined> {
  const texts = new Map<number, { text: Scanned; moves?: Moves }>();
  const rewriters = new Map<string, Rewriter>(), opened = new Set(record.opened);
  for (const [index, question] of record.questions.entries()) {
    const [call, args, old] = question,
      { result, answer } = await askAgain(question, { host, request });
    let moves;
    if (answer !== old) {
      if (call !== READ || opened.has(index)) return;
      const before = { hash: old, signature: args[1] === true, reader: request.reader };
      if (!(moves = await movesTo(result as Scanned, before))) return;
    }
    if (call === READ) texts.set(index, { text: result as Scanned, moves });
    else if (call === "host.openRewriter") rewriters.set(String(args[0]), result as Rewriter);
  }
  return { toolchain: request.toolchain, texts, rewriters };
}

/**
 * Restores the cached analysis with the current texts if it is still valid. Otherwise computes a
 * fresh one, and caches it if possible.
 */
export async function reuseOrResolve(
  { path, start, resolve }: Reusable,
  host: AnalysisHost,
): Promise<Analysis> {
  const request = host.request(), code = codeIdentity(OWN_CODE), key = keyOf(start, request, code);
  const record = readCacheFile<AnalysisRecord>(path, TAG);
  if (record?.key === key) {
    const answers = await confirm(record, host, request).catch((error) => {
      // Fall back to a fresh analysis, which hits the same error and reports it properly.
      if (!asDkError(error)) throw error;
    });
    if (answers) {
      log.debug("the last analysis still holds");
      const outlinedOnly = outlinedOnlyIn(record.questions, new Set(record.opened));
      return { ...restoreAnalysis(record.analysis, answers), outlinedOnly };
    }
  }
  const recorder = new Recorder(start);
  const { analysis, hasWarned } = await recorder.record(host, resolve);
  const isPlain = !hasWarned &&
    analysis.units.flatMap(sourcesOf).every((s) => s.unknown.size === 0);
  if (recorder.isComplete && isPlain && keyOf(start, host.request(), code) === key) {
    const { questions, texts, opened } = recorder;
    const fresh: AnalysisRecord = {
      key,
      questions,
      opened: [...opened],
      analysis: saveAnalysis(analysis, texts),
    };
    writeCacheFile(path, TAG, fresh);
  }
  return analysis;
}

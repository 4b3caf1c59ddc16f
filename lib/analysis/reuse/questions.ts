// The analysis is a function of its entry point and of the results of its calls to the host. This
// file records those calls ("questions") and replays them. Every object through which the analysis
// gets input is wrapped in a proxy, and any use that is not listed here marks the record
// incomplete. So a new kind of input can make reuse rarer, but never wrong.

import { statIfExists } from "../../base/files.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import type { Package, Rewriter } from "../../toolchain/toolchain.ts";
import type { Analysis } from "../analysis.ts";
import type { AnalysisHost } from "../host.ts";
import type { EntryPoint } from "../resolve/entries.ts";
import type { AnalysisRequest } from "../resolve/request.ts";
import type { Scanned, SourceFile } from "../source_reader.ts";

/** A call such as `witness.modules`, its arguments, and the relevant part of its result as text. */
export type Question = [call: string, args: unknown[], answer: string];

type Method = (...args: unknown[]) => unknown;

/**
 * The call that reads a source. Its answer is the hash; if that differs, the outlines are compared.
 */
export const READ = "reader.read";

const plain = (result: unknown): string => JSON.stringify(result) ?? "";

/** The calls that may be recorded, each with a function that turns its result into an answer. */
const ANSWERS: Readonly<Record<string, (result: never, args: unknown[]) => string>> = {
  [READ]: ({ hash }: Scanned) => hash,
  "reader.isOnlyInEditor": plain,
  "witness.modules": plain,
  "witness.realPath": plain,
  "witness.mayRead": plain,
  // Recorded only for the entry's path. The entry's content is then read like any other source.
  "witness.file": (_, [path]) => plain(statIfExists(path as string)?.isFile),
  "them.has": plain,
  "them.fetch": plain,
  "index.has": plain,
  "index.isRewriter": plain,
  "index.providerOf": plain,
  "index.ownerOf": plain,
  "index.unitsOf": (units: ReadonlySet<string>) => [...units].join(),
  "index.closure": (packages: Package[]) => plain(packages),
  "request.infer": (text?: { hash: string }) => text?.hash ?? "",
  "host.pin": plain,
  "host.openRewriter": ({ runtimePackages }: Rewriter) => plain(runtimePackages),
};

/** The members that need no recording, since the record's key or some answer determines them. */
const KNOWN: ReadonlySet<string> = new Set([
  "reader.outline",
  "witness.guard",
  ...["version", "identity", "stdlibDir", "stdlibModules", "stdlibUnits"]
    .map((name) => `toolchain.${name}`),
]);

/** Replays a recorded call, and returns its result and the answer derived from that. */
export function askAgain(
  [call, args]: Question,
  { host, request }: { host: AnalysisHost; request: AnalysisRequest },
): Promise<{ result: unknown; answer: string }> {
  const [owner, name] = call.split(".") as [string, string];
  const objects = { ...request, host, request, index: request.toolchain.packages };
  const object = Reflect.get(objects, owner) as Record<string, Method>;
  return Promise.resolve(object[name]!(...args))
    .then((result) => ({ result, answer: ANSWERS[call]!(result as never, args) }));
}

/**
 * The paths of the plain OCaml files that a complete record reads, less those whose bytes were used.
 * There are none if a preprocessor took part, since that may have included any of them.
 *
 * @param opened The indexes of the reads whose bytes were used.
 */
export function outlinedOnlyIn(
  questions: readonly Question[],
  opened: ReadonlySet<number>,
): Set<string> {
  const outlined = new Set<string>(), others = new Set<string>();
  for (const [index, [call, [file]]] of questions.entries()) {
    if (call !== READ) continue;
    const { path, label, producer } = file as SourceFile;
    if (producer) return new Set();
    const isPlain = (sourceKindOf(label)?.language ?? "ocaml") === "ocaml";
    if (path !== undefined) (isPlain && !opened.has(index) ? outlined : others).add(path);
  }
  return outlined.difference(others);
}

/** Wraps the host of an analysis, and records the calls made to it. */
export class Recorder {
  readonly questions: Question[] = [];
  /** For each text that was read, the index of its question. */
  readonly texts: Map<Scanned, number> = new Map();
  /** The indexes of the reads whose bytes were used, and not only their outlines. */
  readonly opened: Set<number> = new Set();
  /** Whether `questions` covers every input of the analysis. If not, it must not be cached. */
  isComplete = true;
  readonly #entryPath?: string;
  readonly #indexes: Map<string, number> = new Map();

  constructor(start: EntryPoint) {
    this.#entryPath = start.kind === "file" ? start.path : undefined;
  }

  #note(call: string, args: unknown[], result: unknown): unknown {
    const key = call + JSON.stringify(args), answer = ANSWERS[call]!(result as never, args);
    const index = this.#indexes.get(key) ?? this.questions.push([call, args, answer]) - 1;
    if (this.questions[index]![2] !== answer) this.isComplete = false;
    // Fetching one Them library may declare others, so these calls are never deduplicated, and are
    // replayed in order.
    if (!call.startsWith("them.")) this.#indexes.set(key, index);
    if (call !== READ) return result;
    const text = result as Scanned;
    const watched = { ...text, bytes: () => (this.opened.add(index), text.bytes()) };
    this.texts.set(watched, index);
    return watched;
  }

  #method(call: string, method: Method): Method {
    const spoil = (error?: unknown): unknown => (this.isComplete = false, error);
    return (...given) => {
      const isOtherFile = call === "witness.file" && given[0] !== this.#entryPath;
      if (!Object.hasOwn(ANSWERS, call) || isOtherFile) return spoil(), method(...given);
      // JSON has no sets, and would turn an absent last argument into null.
      const args = given.filter((arg) => arg !== undefined)
        .map((arg) => arg instanceof Set ? [...arg] : arg);
      try {
        const result = method(...args);
        if (!(result instanceof Promise)) return this.#note(call, args, result);
        return result.then(
          (value) => this.#note(call, args, value),
          (e) => Promise.reject(spoil(e)),
        );
      } catch (error) {
        throw spoil(error);
      }
    };
  }

  /** Wraps `object` in a recording proxy. `parts` are its members that are already wrapped. */
  #wrap<T extends object>(owner: string, object: T, parts: Partial<T> = {}): T {
    const members = new Map<string | symbol, unknown>(Object.entries(parts));
    return new Proxy(object, {
      get: (_, name) => {
        if (members.has(name)) return members.get(name);
        const call = `${owner}.${String(name)}`, value = Reflect.get(object, name);
        const method = typeof value === "function" ? value.bind(object) as Method : undefined;
        // The non-function fields of a request are part of the record's key.
        const isKnown = KNOWN.has(call) || (!method && (owner === "request" || owner === "host"));
        if (!isKnown && !method) this.isComplete = false;
        members.set(name, method && !isKnown ? this.#method(call, method) : method ?? value);
        return members.get(name);
      },
    });
  }

  /** Runs an analysis behind this recorder, and notes in it which sources were only outlined. */
  async record<T extends { analysis: Analysis }>(
    host: AnalysisHost,
    resolve: (host: AnalysisHost) => Promise<T>,
  ): Promise<T> {
    const result = await resolve(this.#around(host));
    const outlinedOnly = this.isComplete ? outlinedOnlyIn(this.questions, this.opened) : undefined;
    const { toolchain } = host.request();
    return { ...result, analysis: { ...result.analysis, toolchain, outlinedOnly } };
  }

  /** A host that answers as `host` does, and records the calls. */
  #around(host: AnalysisHost): AnalysisHost {
    const request = (): AnalysisRequest => {
      const real = host.request(), { toolchain } = real;
      const packages = this.#wrap("index", toolchain.packages);
      return this.#wrap("request", real, {
        toolchain: this.#wrap("toolchain", toolchain, { packages }),
        witness: this.#wrap("witness", real.witness),
        them: this.#wrap("them", real.them),
        reader: this.#wrap("reader", real.reader),
      });
    };
    return this.#wrap("host", host, { request });
  }
}

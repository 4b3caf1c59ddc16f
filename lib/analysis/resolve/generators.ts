// A `.gen.ml` is a script that prints a module. It is built from an analysis of its own, which may
// reach further generators. To detect cycles, each such analysis has the list of the generators
// that are waiting for it.

import { DkError } from "../../base/errors.ts";
import { MAX_SOURCE_BYTES } from "../limits.ts";
import { withoutLooseLibrary } from "../../ids/library_id.ts";
import { contentOf } from "../content.ts";
import type { Scanned } from "../source_reader.ts";
import type { Draft } from "./draft.ts";
import type { Pass } from "./pass.ts";
import type { GeneratorRun } from "./request.ts";

function cycleError(steps: GeneratorRun["waiting"]): DkError {
  const lines = steps.map(({ path }, i) =>
    `  ${path} needs ${steps[(i + 1) % steps.length]!.id}, directly or through what it uses`
  );
  return new DkError(`These generators form a cycle:\n${lines.join("\n")}`, {
    place: { path: steps[0]!.path },
    hint: "A generator cannot use the module that it prints. Move what both need into another",
  });
}

/**
 * Runs the generator of a module and outlines its output. If generators may not run, the result is
 * empty and has `isWithheld` set.
 *
 * @throws {DkError} If the generator fails, prints too much, or needs its own output.
 */
export async function readOutput(
  draft: Draft,
  pass: Pass & { waiting: GeneratorRun["waiting"] },
): Promise<Scanned> {
  const { module: { id, folder, origin }, file } = draft, path = file!.path!;
  const { findings: { printed }, request: { reader, runGenerator }, waiting } = pass;
  const start = waiting.findIndex((step) => step.path === path);
  if (start >= 0) throw cycleError(waiting.slice(start));
  const { library, route } = folder!;
  const entry: GeneratorRun = {
    kind: "generator",
    path,
    library,
    route,
    waiting: [...waiting, { path, id: withoutLooseLibrary(id) }],
  };
  const run = printed.get(path) ??
    runGenerator?.({ path, label: file!.label, origin, entry }) ?? Promise.resolve(undefined);
  printed.set(path, run);
  const output = await run;
  if (output && output.size > MAX_SOURCE_BYTES) {
    throw new DkError(`It prints more than the limit of ${MAX_SOURCE_BYTES >> 20} MiB a source`, {
      location: { path },
      hint: "Print less, or keep data in an assets__ folder",
    });
  }
  const content = output ?? contentOf(new Uint8Array()), name = draft.placeAt(0).path;
  const outline = await reader.outline(content, { signature: false, name });
  return { ...content, outline, isWithheld: !output };
}

// Acts on the `[@@@dk { … }]` of a source, and on the project's flags.

import { DkError } from "../../base/errors.ts";
import { parseRequirement } from "../../base/versions.ts";
import { sortFlags } from "../../project/compiler_flags.ts";
import type { SourceFile } from "../source_reader.ts";
import type { Outline } from "../syntax/outline.ts";
import { settingsOf } from "../syntax/script_settings.ts";
import type { Draft } from "./draft.ts";
import type { Evaluator } from "./evaluator.ts";
import type { Pass } from "./pass.ts";
import { StructShape } from "./shape.ts";

/** The source to which settings apply, while it is being resolved. */
interface SettingsHost {
  readonly pass: Pass;
  readonly draft: Draft;
  readonly evaluator: Evaluator;
}

/** Adds compiler flags to a source. Each `-open` becomes an `open` before its first line. */
async function applyFlags(
  { pass, draft, evaluator }: SettingsHost,
  words: readonly string[],
  line: number,
): Promise<void> {
  draft.flags.push(...words.filter((word, at) => word !== "-open" && words[at - 1] !== "-open"));
  for (const path of sortFlags(words).opens) {
    const first = path.split(".", 1)[0]!, { id } = draft.module;
    // The project's flags (line 0) may open a module of the project, which must not open itself.
    if (line === 0 && (id.endsWith(`.${first}`) || `${path}.`.startsWith(`${id}.`))) continue;
    draft.opensByFlag.push(path);
    const term = { kind: "path", path, space: "module", line } as const;
    await evaluator.items([{ kind: "open", term }], new StructShape());
    const explain = draft.unknown.get(first);
    if (!explain) continue;
    const whose = line === 0 ? "the project's flags" : "the flags";
    pass.refuseLater(() =>
      new DkError(`Cannot find the module ${first}, which ${whose} open`, {
        location: draft.placeAt(line),
        hint: explain(),
      }), draft);
  }
}

/**
 * Applies the settings of a source, or of a file that the source includes with `#use`.
 *
 * @throws {DkError} At the first setting that is wrong.
 */
export async function applySettings(
  host: SettingsHost,
  { outline, file, isOwn }: { outline: Outline; file: SourceFile; isOwn: boolean },
): Promise<void> {
  const { pass, draft } = host, path = isOwn ? draft.placeAt(0).path : file.path!;
  const settings = settingsOf(outline, path), { packages = [], cLibraries = [], flags } = settings;
  for (const { text, line } of packages) {
    pass.packages.requireByName(parseRequirement(text)!, { draft, line });
  }
  for (const { text } of cLibraries) draft.cLibraries.add(text);
  if (!isOwn) {
    if (!flags?.[0]) return;
    throw new DkError('"flags" cannot be set in a file that is taken in with #use', {
      location: { path, line: flags[0].line, column: flags[0].column },
      hint: `Set them in "${draft.placeAt(0).path}"`,
    });
  }
  if (outline.settings) draft.settings = settings;
  if (draft.module.origin === "you") await applyFlags(host, pass.request.flags ?? [], 0);
  if (flags?.[0]) await applyFlags(host, flags.map(({ text }) => text), flags[0].line);
}

import { DkError } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { type AdhocOption, gatherAdhoc } from "../workspace/adhoc.ts";
import type { Settings } from "../workspace/settings.ts";
import { findPath } from "./find_path.ts";
import type { Given } from "./options.ts";

const URL_SCHEME = /^[a-z][a-z0-9+.-]+:\//i;

function adhocOptions(options: Given, { pwd, witness }: Settings): AdhocOption[] {
  function locate(typed: string): string {
    const location = URL_SCHEME.test(typed) ? typed : findPath(typed, [pwd, "."], witness);
    if (location) return location;
    throw new DkError(`Cannot find the file "${typed}"`, {
      hint: "The options -s and -u take a file or a URL; -S and -U take the code itself",
    });
  }
  const names = [["struct", "struct"], ["expression", "expr-unit"]] as const;
  return names.flatMap(([kind, name]) => [
    ...(options[name] ?? []).map((code) => ({ kind, code })),
    ...(options[`${name}-url`] ?? []).map((typed) => ({ kind, at: locate(typed) })),
  ]);
}

/**
 * Runs a tool on the adhoc code in `options`.
 *
 * The tool gets the normal form, so that layout never costs a build. Positions in that form mean
 * little to the user, so an error in it is produced again from the code as it was typed.
 */
export async function runAdhoc(
  run: (settings: Settings) => Promise<number>,
  context: { options: Given; settings: Settings; reportsErrors: boolean },
): Promise<number> {
  const settings = { ...context.settings, entryAsTyped: "ZzZz_Zz.Adhoc" };
  const adhoc = await gatherAdhoc(adhocOptions(context.options, settings), settings);
  if (!context.reportsErrors) {
    const entry = await adhoc.normal();
    try {
      return await run({ ...settings, entry });
    } catch (error) {
      if (!(error instanceof DkError)) throw error;
      const said = [error.output, error.location, error.message, error.hint].join("\n");
      const cites = (label: string): boolean =>
        said.includes(`"${label}"`) || said.includes(`${label}:`);
      // gc may also have dropped the module before the tool took the store's lock.
      if (!Object.keys(entry.origins).some(cites) && statIfExists(entry.path)) throw error;
    }
  }
  return await run({ ...settings, entry: await adhoc.asTyped() });
}

/** Runs a tool on the script at a URL, or for `-` on standard input. It keeps its own layout. */
export async function runStream(
  run: (settings: Settings) => Promise<number>,
  at: string,
  settings: Settings,
): Promise<number> {
  const adhoc = await gatherAdhoc([{ kind: "struct", at }], settings);
  return await run({ ...settings, entryAsTyped: at, entry: await adhoc.asTyped() });
}

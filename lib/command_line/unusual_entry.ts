import { DkError } from "../base/errors.ts";
import type { Entry, Settings } from "../tools/settings.ts";

/** Explains an entry that is neither a plain module id nor a file. */
export function unusualEntry(typed: string, settings: Settings, _: unknown): Entry {
  throw new DkError(`Cannot find the script "${typed}"`, { hint: `dk looked in ${settings.pwd}` });
}

import { DkError } from "../../base/errors.ts";
import { nearest } from "../../base/nearest.ts";
import { LIST_SETTINGS, TEXT_SETTINGS } from "../../project/setting_values.ts";
import type { Outline, Written, WrittenSetting } from "./outline.ts";

type TextKey = keyof typeof TEXT_SETTINGS;
type ListKey = keyof typeof LIST_SETTINGS;

/** What the `[@@@dk { … }]` attributes of one source say, each value with its position. */
export type ScriptSettings = { [Key in TextKey]?: Written } & { [Key in ListKey]?: Written[] };

const KEYS = [...Object.keys(TEXT_SETTINGS), ...Object.keys(LIST_SETTINGS)];
const EXAMPLE = 'Settings look like [@@@dk { ocaml = "5.3"; packages = [ "yojson >= 2.2" ] }]';

/** A message and a hint, and the part of the attribute that they are about. */
type Problem = [at: Written, message: string, hint?: string];

function problemOf({ key, value }: WrittenSetting, path: string): Problem | undefined {
  const name = key.text;
  if (!KEYS.includes(name)) {
    const meant = nearest(name, KEYS);
    const hint = meant ? `Did you mean "${meant}"?` : `The settings are ${KEYS.join(", ")}`;
    return [key, `Unknown setting "${name}"`, hint];
  }
  if (name in TEXT_SETTINGS) {
    const { wanted, accepts } = TEXT_SETTINGS[name as TextKey];
    if (Array.isArray(value)) return [key, `"${name}" must be ${wanted}, not a list`];
    if (!accepts(value.text)) return [value, `"${name}" must be ${wanted}, not "${value.text}"`];
    return;
  }
  if (!Array.isArray(value)) {
    return [value, `"${name}" must be a list`, `Write ${name} = [ "${value.text}" ]`];
  }
  if (name === "inputs" && !path.endsWith(".gen.ml")) {
    const hint = "A generator is a script named like table.gen.ml, which prints the module Table";
    return [key, 'The setting "inputs" affects only a generator', hint];
  }
  const problem = LIST_SETTINGS[name as ListKey](value.map(({ text }) => text));
  return problem && [value[problem.index]!, problem.message, problem.hint];
}

/**
 * The checked settings of the source at `path`. Lists of several attributes are joined.
 *
 * @throws {DkError} At the first setting that is wrong.
 */
export function settingsOf({ settings = [], badSettings }: Outline, path: string): ScriptSettings {
  const refusal = ([{ line, column }, message, hint]: Problem): DkError =>
    new DkError(message, { location: { path, line, column }, hint });
  if (badSettings) throw refusal([badSettings, `${badSettings.text} in [@@@dk]`, EXAMPLE]);
  const checked: Record<string, Written | Written[]> = {};
  for (const setting of settings) {
    const { key, value } = setting, problem = problemOf(setting, path);
    if (problem) throw refusal(problem);
    const earlier = checked[key.text];
    if (earlier && !Array.isArray(earlier)) {
      throw refusal([key, `"${key.text}" is set twice`, `It is also set on line ${earlier.line}`]);
    }
    checked[key.text] = earlier ? earlier.concat(value) : value;
  }
  return checked;
}

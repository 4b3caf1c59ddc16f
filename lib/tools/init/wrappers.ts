import posix from "../../../dk" with { type: "text" };
import windows from "../../../dk.cmd" with { type: "text" };
import { shellWord } from "../../base/shell_word.ts";

/** The line by which a wrapper of any version names its dk. */
const LAUNCHER_LINE = /^(set ")?dk_launcher=.*/m;

/** Tells whether a text is that of a wrapper which dk wrote. */
export function isWrapper(text: string): boolean {
  return LAUNCHER_LINE.test(text) && text.includes("dk_deno_version=");
}

/** The texts of a project's wrappers, by name: copies of dk's own that start `launcher`. */
export function wrappersFor(launcher: string): Record<"dk" | "dk.cmd", string> {
  return {
    "dk": posix.replaceAll("\r\n", "\n")
      .replace(LAUNCHER_LINE, () => `dk_launcher=${shellWord(launcher)}`),
    "dk.cmd": windows.replace(/\r?\n/g, "\r\n")
      .replace(LAUNCHER_LINE, () => `set "dk_launcher=${launcher.replaceAll("%", "%%")}"`),
  };
}

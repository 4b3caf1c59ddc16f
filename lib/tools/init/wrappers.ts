import { fromFileUrl } from "@std/path";
import posix from "../../../dk" with { type: "text" };
import windows from "../../../dk.cmd" with { type: "text" };
import { isInside, relative, toSlashes } from "../../base/path.ts";
import { shellWord } from "../../base/shell_word.ts";

/** This very dk: its program if it is compiled, else the path or URL of its `cli.ts`. */
function launcher(projectDir: string): string {
  const cli = new URL("../../../cli.ts", import.meta.url);
  if (!Deno.build.standalone && cli.protocol !== "file:") return cli.href;
  const path = Deno.build.standalone ? Deno.execPath() : fromFileUrl(cli);
  // A dk inside the project moves with it.
  return isInside(projectDir, path) ? toSlashes(relative(projectDir, path)) : path;
}

/** The texts of `dk` and `dk.cmd` for a project, which are dk's own but for what they launch. */
export function wrappersFor(projectDir: string): { posix: string; windows: string } {
  const target = launcher(projectDir);
  return {
    posix: posix.replaceAll("\r\n", "\n")
      .replace(/^dk_launcher='.*/m, () => `dk_launcher=${shellWord(target)}`),
    windows: windows.replace(/\r?\n/g, "\r\n")
      .replace(/^set "dk_launcher=.*/m, () => `set "dk_launcher=${target.replaceAll("%", "%%")}"`),
  };
}

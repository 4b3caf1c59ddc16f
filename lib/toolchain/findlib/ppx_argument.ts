import { shellWord } from "../../base/shell_word.ts";

/**
 * A preprocessor's command as one argument for the compiler's `-ppx`. The compiler appends two
 * file names and hands the line to the system's shell.
 */
export function ppxArgument(command: readonly string[], os: string = Deno.build.os): string {
  if (os !== "windows") return command.map(shellWord).join(" ");
  // cmd.exe removes the first and the last quote of a line that starts with one. A leading @,
  // which only keeps a command from being echoed, prevents that.
  return `@${command.map((word) => `"${word}"`).join(" ")}`;
}

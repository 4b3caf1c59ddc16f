import { shellWord } from "../../base/shell_word.ts";

/**
 * A preprocessor's command as one argument for the compiler's `-ppx`. The compiler appends two
 * file names and hands the line to the system's shell.
 */
export function ppxArgument(command: readonly string[], os: string = Deno.build.os): string {
  if (os !== "windows") return command.map(shellWord).join(" ");
  // cmd.exe removes the first and the last quote of a line that starts with one. It takes a quote
  // inside a word just as well, so the program's quotes open after its drive letter.
  const [program = "", ...args] = command;
  const drive = /^[A-Za-z]:/.exec(program)?.[0] ?? "";
  const quoted = (word: string): string => /^[\w./\\=-]+$/.test(word) ? word : `"${word}"`;
  const rest = quoted(program.slice(drive.length).replaceAll("/", "\\"));
  // With no drive to lead the line, the sign that only silences the echo does.
  const start = drive || (rest.startsWith('"') ? "@" : "");
  return [start + rest, ...args.map(quoted)].join(" ");
}

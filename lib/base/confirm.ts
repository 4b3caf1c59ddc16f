import { log, writeAll } from "./log.ts";

/** Asks at the terminal; without one, the answer is no. Reads no further than the answer's line. */
export function confirm(question: string): boolean {
  if (!Deno.stdin.isTerminal() || !Deno.stderr.isTerminal()) return false;
  log.clearProgress();
  writeAll(Deno.stderr, `${question} [y/N] `);
  let answer = "";
  for (const byte = new Uint8Array(1); Deno.stdin.readSync(byte) && byte[0] !== 10;) {
    answer += String.fromCharCode(byte[0]!);
  }
  return /^y(es)?$/i.test(answer.trim());
}

// Standard output belongs to the script, so everything that dk says goes through here to standard
// error.

import { writeWhole } from "./files.ts";

/** The log levels, from the quietest. */
const LOG_LEVELS = ["QUIET", "ERROR", "WARNING", "INFO", "DEBUG"] as const;

/** How much is logged. Errors that end dk are shown at every level. */
export type LogLevel = (typeof LOG_LEVELS)[number];

/** How the logger writes. */
export interface LogOptions {
  level: LogLevel;
  color: boolean;
  /** Whether standard error is a terminal, where progress can be redrawn. */
  tty: boolean;
}

const STYLES = { red: "1;31", yellow: "1;33", cyan: "1;36", dim: "2", bold: "1" };
const CLEAR_LINE = "\r\x1b[K";

/** Writes all of `data`, which one call of `writeSync` may not. A closed pipe ends the writing. */
export function writeAll(
  stream: { writeSync(bytes: Uint8Array): number },
  data: string | Uint8Array,
): void {
  try {
    writeWhole(stream, typeof data === "string" ? new TextEncoder().encode(data) : data);
  } catch (error) {
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  }
}

class Logger {
  #options: LogOptions = { level: "INFO", color: false, tty: false };
  #showsProgress = false;
  /** Whether {@linkcode warn} has been called, even if the level hid the warning. */
  hasWarned = false;

  configure(options: Partial<LogOptions>): void {
    this.#options = { ...this.#options, ...options };
  }

  get options(): Readonly<LogOptions> {
    return this.#options;
  }

  shows(level: LogLevel): boolean {
    return LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(this.#options.level);
  }

  paint(style: keyof typeof STYLES, text: string): string {
    return this.#options.color ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
  }

  /** Writes a line whatever the level. */
  line(text: string): void {
    this.clearProgress();
    writeAll(Deno.stderr, text.endsWith("\n") ? text : `${text}\n`);
  }

  warn(message: string): void {
    this.hasWarned = true;
    if (this.shows("WARNING")) this.line(`${this.paint("yellow", "warning")}: ${message}`);
  }

  info(message: string): void {
    if (this.shows("INFO")) this.line(`${this.paint("cyan", "dk")}: ${message}`);
  }

  debug(message: string): void {
    if (this.shows("DEBUG")) this.line(this.paint("dim", `debug: ${message}`));
  }

  /** Shows `text` in place of the last progress line. Does nothing off a terminal. */
  progress(text: string): void {
    if (!this.#options.tty || !this.shows("INFO")) return;
    writeAll(Deno.stderr, CLEAR_LINE + text.slice(0, 79));
    this.#showsProgress = true;
  }

  clearProgress(): void {
    if (this.#showsProgress) writeAll(Deno.stderr, CLEAR_LINE);
    this.#showsProgress = false;
  }
}

/** dk's one logger. */
export const log: Logger = new Logger();

/** Writes a tool's result, such as help or a graph, to standard output. */
export function print(text: string): void {
  writeAll(Deno.stdout, text);
}

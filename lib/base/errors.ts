/** A file, or a position in it. Lines and columns count from 1. */
export interface Place {
  /** The file's path, or what messages call a text that is not on disk. */
  readonly path: string;
  /** The line, if the problem has one. */
  readonly line?: number;
  /** The column on that line. */
  readonly column?: number;
}

/** A place as messages show it: `path`, `path:line` or `path:line:column`. */
export function formatPlace({ path, line, column }: Place): string {
  return !line ? path : column ? `${path}:${line}:${column}` : `${path}:${line}`;
}

/** What a {@linkcode DkError} may carry beside its message. */
export interface DkErrorOptions {
  /** What the user can do about it. May span lines. */
  hint?: string;
  /** Where the problem is: a place in a file, or else a text to show before the message. */
  location?: string | Place;
  /** For a message that already cites its locations: the one that an editor should jump to. */
  place?: Place;
  /** Output of another program, such as the compiler, shown unchanged before the message. */
  output?: string;
  /** The error that led to this one. */
  cause?: unknown;
}

/** A problem that the user can fix. The command line reports it and exits with 123. */
export class DkError extends Error {
  /** What the user can do about it. */
  readonly hint?: string;
  /** Where the problem is, as `path:line` or `path:line:column`. */
  readonly location?: string;
  /** The position in a file that the problem is about, if it has one. */
  readonly place?: Place;
  /** Output of another program, such as the compiler. */
  readonly output?: string;

  /** Makes an error whose `message` names the cause, in sentence case with no full stop. */
  constructor(message: string, options: DkErrorOptions = {}) {
    super(message, { cause: options.cause });
    this.name = "DkError";
    this.hint = options.hint;
    const { location } = options;
    this.location = typeof location === "object" ? formatPlace(location) : location;
    this.place = typeof location === "object" ? location : options.place;
    this.output = options.output;
  }
}

/** A command line that cannot be understood. The command line exits with 124. */
export class UsageError extends DkError {}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

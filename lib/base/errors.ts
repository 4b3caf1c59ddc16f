/** What a {@linkcode DkError} may carry beside its message. */
export interface DkErrorOptions {
  /** What the user can do about it. May span lines. */
  hint?: string;
  /** Where the problem is, as `path:line` or `path:line:column`. */
  location?: string;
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
  /** Output of another program, such as the compiler. */
  readonly output?: string;

  /** Makes an error whose `message` names the cause, in sentence case with no full stop. */
  constructor(message: string, options: DkErrorOptions = {}) {
    super(message, { cause: options.cause });
    this.name = "DkError";
    this.hint = options.hint;
    this.location = options.location;
    this.output = options.output;
  }
}

/** A command line that cannot be understood. The command line exits with 124. */
export class UsageError extends DkError {}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

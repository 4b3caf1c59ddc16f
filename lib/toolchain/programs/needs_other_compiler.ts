import { DkError, type DkErrorOptions } from "../../base/errors.ts";

/** A program is unavailable for the current compiler, but available for another. */
export class NeedsOtherCompiler extends DkError {
  /** The version of OCaml that has it, such as `5.3`. */
  readonly version: string;

  constructor(message: string, options: DkErrorOptions & { version: string }) {
    super(message, options);
    this.version = options.version;
  }
}

import { DkError, type DkErrorOptions } from "../../base/errors.ts";

/** A program cannot be had for the compiler at hand, but it can for another. */
export class NeedsOtherCompiler extends DkError {
  /** The version of OCaml that has it, such as `5.3`. */
  readonly version: string;

  constructor(message: string, options: DkErrorOptions & { version: string }) {
    super(message, options);
    this.version = options.version;
  }
}

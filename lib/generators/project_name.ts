import { UsageError } from "../base/errors.ts";
import { basename } from "../base/path.ts";

/** A package name that both Dune and opam accept. */
const NAME = /^(?=.*[A-Za-z])\w[\w-]*$/;

/**
 * The name of a project in generated files: `given`, or else a name derived from its folder.
 *
 * @throws {UsageError} If the given one cannot name a package.
 */
export function projectNameOf(dir: string, given: string | undefined): string {
  if (given === undefined) {
    const name = basename(dir).toLowerCase().replace(/[^\w-]+/g, "-").replace(/^-+|-+$/g, "");
    return NAME.test(name) ? name : "scripts";
  }
  if (NAME.test(given)) return given;
  throw new UsageError(`"${given}" cannot be the name of a Dune project`, {
    hint: 'Give --recompile-project-name letters, digits, "_" and "-", with at least one letter',
  });
}

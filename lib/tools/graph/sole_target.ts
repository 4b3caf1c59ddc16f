import { UsageError } from "../../base/errors.ts";
import { chooseTargets } from "../../shipping/targets.ts";

/**
 * The system that `--target` names, for a tool that describes one program.
 *
 * @throws {UsageError} If it names several, or one that dk does not know.
 */
export function soleTarget(names: readonly string[] = []): string | undefined {
  if (names.length === 0) return;
  const abis = chooseTargets(names);
  if (abis.length === 1) return abis[0];
  throw new UsageError("Only one system can be described at a time", {
    hint: `Give one --target, such as ${abis[0]}`,
  });
}

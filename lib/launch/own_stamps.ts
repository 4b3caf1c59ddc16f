import { ownFiles } from "../base/own_code.ts";
import { stampOf } from "../base/stamp.ts";

/** The folders of `lib/` whose code can affect which program a run starts. */
const DECIDING_CODE = [
  ...["analysis", "base", "build", "bundled", "command_line", "dune", "engine", "ids", "launch"],
  ...["ocaml_formats", "policy", "project", "toolchain", "tools/run", "workspace"],
];
/**
 * Code in those folders that only ships, fetches or installs. Installed files have their own
 * stamps.
 */
const NOT_DECIDING = /\/(toolchain\/providers|engine\/remote|workspace\/shipment)\/[^/]+$/;
const BUNDLED_LIBRARY = /\/bundled\/(\w+)\/[^/]+$/;

/**
 * The stamps of dk's own files by path, unless one may have changed since this process loaded it.
 * Every record of a run holds them, so that updating dk in place makes it expire.
 *
 * @param libraries The ids of the libraries that the program is made of.
 */
export function ownStamps(libraries: readonly string[]): Record<string, string> | undefined {
  const used = new Set([undefined, "DkRuntime_Std", ...libraries]);
  const stamps: Record<string, string> = {};
  for (const path of ownFiles(DECIDING_CODE)) {
    // Each stamp costs every warm run through Deno about 10 µs.
    if (NOT_DECIDING.test(path) || !used.has(BUNDLED_LIBRARY.exec(path)?.[1])) continue;
    const { text, settled } = stampOf(path, performance.timeOrigin);
    if (!settled) return;
    stamps[path] = text;
  }
  return stamps;
}

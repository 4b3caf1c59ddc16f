import { ownFiles } from "../base/own_code.ts";
import { ABSENT, type JointStamp, stampOf, sumsOf } from "../base/stamp.ts";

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
 * The stamp of dk's own files, unless one may have changed since this process loaded it. Every
 * record of a run holds it, so that updating dk in place makes it expire.
 *
 * @param libraries The ids of the libraries that the program is made of.
 */
export function ownStamp(libraries: readonly string[]): JointStamp | undefined {
  const used = new Set([undefined, "DkRuntime_Std", ...libraries]);
  // Each file costs every warm run a system call.
  const paths = ownFiles(DECIDING_CODE)
    .filter((path) => !NOT_DECIDING.test(path) && used.has(BUNDLED_LIBRARY.exec(path)?.[1]));
  const stamps = paths.map((path) => stampOf(path, performance.timeOrigin));
  if (stamps.some(({ text, settled }) => !settled || text === ABSENT)) return;
  return {
    paths: paths.map((path) => `${path}\n`).join(""),
    sums: sumsOf(stamps.map(({ text }) => text)),
  };
}

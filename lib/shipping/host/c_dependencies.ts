import type { Package } from "../../toolchain/toolchain.ts";
import type { Program } from "../program.ts";
import { runStep } from "../run_step.ts";

/** Parts of the system's C library. glibc cannot look up hosts or users if it is linked in. */
const SYSTEM_LIBRARY = /^(c|m|rt|dl|util|pthread)$/;

/** What packages ask of the C linker. */
export interface CDependencies {
  /** Libraries and options, each library before those that it needs. */
  flags: string[];
  /** The libraries among them that are not the system's: `gmp` for `-lgmp`. */
  libraries: string[];
  /** Where those are looked for. */
  folders: string[];
}

/** Reads what the archives of `packages`, which are in link order, record for the C linker. */
export async function cDependencies(
  packages: readonly Package[],
  { program, backend }: { program: Program; backend: keyof Package["archives"] },
): Promise<CDependencies> {
  const archives = packages.flatMap((pkg) => pkg.archives[backend]).reverse();
  const command = program.ocaml(["ocamlobjinfo", ...archives], program.makeFolder());
  const listing = archives.length === 0
    ? ""
    : (await runStep(command, "Cannot read the archives of the packages")).stdout;
  const given = packages.flatMap(({ linkFlags }) => linkFlags);
  const after = (option: string): string[] => given.filter((_, i) => given[i - 1] === option);
  const flags = [
    ...listing.match(/(?<=^Extra C (?:object files|options):).*/gm) ?? [],
    ...after("-cclib"),
    ...after("-ccopt"),
  ].flatMap((text) => text.match(/\S+/g) ?? []);
  const values = (option: string): string[] =>
    flags.filter((flag) => flag.startsWith(option)).map((flag) => flag.slice(option.length));
  const folders = [...packages.map(({ dir }) => dir), ...after("-I"), ...values("-L")];
  return {
    flags,
    libraries: [...new Set(values("-l"))].filter((name) => !SYSTEM_LIBRARY.test(name)),
    folders: [...new Set([...folders, program.toolchain.stdlibDir])],
  };
}

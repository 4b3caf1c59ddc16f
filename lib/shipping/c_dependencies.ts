import type { Command } from "../base/process.ts";
import type { Backend } from "../build/workshop.ts";
import { isSystemLibrary } from "../toolchain/programs/system_libraries.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";
import { runStep } from "./run_step.ts";

/** What a program asks of the C linker. */
export interface CDependencies {
  /** Libraries and options, each library before its dependencies. */
  flags: string[];
  /** The libraries among them that are not the system's: `gmp` for `-lgmp`. */
  libraries: string[];
  /** The folders in which to search for the libraries. */
  folders: string[];
}

/** The options of {@linkcode cDependencies}. */
export interface ArchiveReading {
  toolchain: Toolchain;
  backend: Backend;
  /** Flags for the C linker that come after the packages' own. */
  more?: readonly string[];
}

/** Reads what the archives of `packages`, which are in link order, record for the C linker. */
export async function cDependencies(
  packages: readonly Package[],
  { toolchain, backend, more = [] }: ArchiveReading,
): Promise<CDependencies> {
  const archives = packages.flatMap((pkg) => pkg.archives[backend]).reverse();
  const program = toolchain.program("ocamlobjinfo") ?? "ocamlobjinfo";
  const command: Command = { program, args: archives, env: { ...toolchain.env } };
  const listing = archives.length === 0
    ? ""
    : (await runStep(command, "Cannot read the archives of the packages")).stdout;
  const given = packages.flatMap(({ linkFlags }) => linkFlags);
  const after = (option: string): string[] => given.filter((_, i) => given[i - 1] === option);
  const flags = [
    ...listing.match(/(?<=^Extra C (?:object files|options):).*/gm) ?? [],
    ...after("-cclib"),
    ...after("-ccopt"),
  ].flatMap((text): string[] => text.match(/\S+/g) ?? []).concat(more);
  const values = (option: string): string[] =>
    flags.filter((flag) => flag.startsWith(option)).map((flag) => flag.slice(option.length));
  const folders = [...packages.map(({ dir }) => dir), ...after("-I"), ...values("-L")];
  return {
    flags,
    libraries: [...new Set(values("-l"))].filter((name) => !isSystemLibrary(name)),
    folders: [...new Set([...folders, toolchain.stdlibDir])],
  };
}

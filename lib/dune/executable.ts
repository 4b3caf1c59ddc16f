import { DkError } from "../base/errors.ts";
import { displayPath } from "../build/display_name.ts";
import type { PlanOptions } from "../build/link_plan.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";
import { type Edit, fileTarget, prepend, quote } from "./adapt.ts";
import { asProgram } from "./as_program.ts";
import type { DuneHost } from "./host.ts";
import type { DuneSource } from "./locate.ts";
import { DuneError, type DuneJob, type DuneResult, runDune } from "./run_dune.ts";
import { fieldOf, type Sexp } from "./sexp.ts";
import { type Stanza, within } from "./source_tree.ts";
import { START_UP_PACKAGE } from "./start_up.ts";

/** How to build a program. */
export interface ExecutableOptions
  extends Pick<DuneJob, "profile" | "repeatsWarnings" | "timeout"> {
  /** `auto` takes the stanza's own mode, and native code if it has both. */
  backend: "auto" | "bytecode" | "native";
  startUp: PlanOptions;
  /** More flags for the last step of linking. */
  linkFlags?(toolchain: Toolchain): readonly string[];
}

/** A program that Dune has built. It stays in the build folder, where the next build replaces it. */
export interface DuneExecutable {
  readonly path: string;
  readonly native: boolean;
  /** Whether it is started by `ocamlrun`. */
  readonly needsRuntime: boolean;
  /** Whether it has dk's start-up code. That cannot be added to a dune file written in OCaml. */
  readonly hasStartUp: boolean;
  readonly toolchain: Toolchain;
  /** The installed packages that it and its rewriters use. */
  readonly packages: readonly Package[];
  /** The folders of the project's own C stubs. */
  readonly stubs: readonly string[];
}

/** One of Dune's modes, with the extension of its file. */
const MODES = { exe: ".exe", byte: ".bc", byte_complete: ".bc.exe" } as const;
type Mode = keyof typeof MODES;

function hasC({ sexp }: Stanza): boolean {
  return ["foreign_stubs", "foreign_archives", "c_names", "cxx_names", "ctypes", "extra_objects"]
    .some((name) => fieldOf(sexp, name));
}

function modeOf({ atom, items }: Sexp): string {
  const words = atom ?? items.map((item) => item.atom).join(" ");
  return /^(exe|native|best)( exe)?$/.test(words) ? "exe" : words.replace(/ exe$/, "");
}

function chooseMode(
  stanza: Stanza | undefined,
  { backend, toolchain }: { backend: ExecutableOptions["backend"]; toolchain: Toolchain },
): { mode: Mode; edits: Edit[] } {
  const hasNative = toolchain.program("ocamlopt") !== undefined;
  if (backend === "native" && !hasNative) {
    throw new DkError(`OCaml ${toolchain.version} here cannot make native code`, {
      hint: "Install a C compiler, or use --backend=bytecode",
    });
  }
  if (!stanza) return { mode: backend === "bytecode" ? "byte" : "exe", edits: [] };
  const declared = fieldOf(stanza.sexp, "modes")?.items.slice(1).map(modeOf) ?? ["exe"];
  const native = backend === "native" ||
    backend === "auto" && hasNative && declared.includes("exe");
  // Plain bytecode cannot embed the program's own C stubs, so those need `byte_complete`.
  const mode = native ? "exe" : hasC(stanza) ? "byte_complete" : "byte";
  const edit = prepend(stanza, { field: "modes", words: mode, standard: "exe" });
  return { mode, edits: declared.includes(mode) ? [] : [edit] };
}

/**
 * Has Dune build the program whose main module is `source`. Without a stanza, the source must
 * be known as a program.
 *
 * @throws {DkError} If it cannot be built.
 */
export async function buildExecutable(
  source: DuneSource,
  { host, backend, startUp, linkFlags, ...more }: ExecutableOptions & { host: DuneHost },
): Promise<DuneExecutable> {
  const { tree, folder } = source, { stanza, stem, edits: own } = asProgram(source);
  let mode!: Mode;
  const target = (): string => stem + MODES[mode];
  const build = (hasStartUp: boolean): Promise<DuneResult> =>
    runDune({
      ...more,
      tree,
      what: `build ${displayPath(tree.absolute(source.path))}`,
      stanzas: source.stanza ? [source.stanza] : [],
      folders: [folder.path],
      startUp: hasStartUp ? startUp : undefined,
      plan(toolchain) {
        const chosen = chooseMode(stanza, { backend, toolchain }),
          edits = [...own, ...chosen.edits];
        mode = chosen.mode;
        const flags = linkFlags?.(toolchain).map(quote).join(" ");
        if (hasStartUp) {
          edits.push(prepend(stanza!, { field: "libraries", words: START_UP_PACKAGE }));
        }
        if (flags && !stanza) {
          throw new DkError(`dk cannot add link flags to ${folder.program!.path}, which is OCaml`, {
            hint: "Write the executable's stanza in a plain dune file",
          });
        }
        if (flags) {
          edits.push(
            prepend(stanza!, { field: "link_flags", words: flags, standard: ":standard" }),
          );
        }
        return { words: ["build", fileTarget(target())], edits };
      },
    }, host);

  let hasStartUp = stanza !== undefined;
  const { toolchain, outputs, closure, packages } = await build(hasStartUp).catch((error) => {
    // An error that quotes the stanza must show it as the user wrote it, so build again without the
    // start-up package.
    if (!(error instanceof DuneError && error.output!.includes(START_UP_PACKAGE))) throw error;
    return build(hasStartUp = false);
  });
  const path = `${outputs}/${target()}`;
  if (!Deno.lstatSync(path).isFile) throw new DkError(`Dune did not make ${target()} a plain file`);
  return {
    path,
    native: mode === "exe",
    needsRuntime: mode === "byte",
    hasStartUp,
    toolchain,
    packages,
    stubs: closure.stanzas.filter(hasC).map(({ dir }) => within(outputs, dir)),
  };
}

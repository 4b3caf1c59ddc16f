import { DkError } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { EXE } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { capture } from "../../base/process.ts";
import { readReceipt, type Receipt } from "../store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "../toolchain.ts";
import type { Package, Rewriter } from "./package.ts";
import { INLINE_TEST_REWRITERS } from "./rewriter_table.ts";

/** Options for running a preprocessor. */
export interface RewriterOptions {
  /** Keeps inline tests, under this library name. Otherwise they are dropped from the code. */
  inlineTests?: string;
}

const MAIN = "let () = Ppxlib.Driver.standalone ()\n";

/**
 * A ppx pass that gives a module's first item the file name of its last. ppx_expect takes a
 * module's file from the first item, and refuses tests that cite another file. But the first item
 * may be dk's header, which precedes the line directive that names the user's file.
 */
const NAME_HEADER_AS_SOURCE = `open Ppxlib
let rename = function
  | first :: (_ :: _ as rest) ->
    let { pos_fname; _ } = (List.hd (List.rev rest)).pstr_loc.loc_start and loc = first.pstr_loc in
    { first with pstr_loc = { loc with loc_start = { loc.loc_start with pos_fname } } } :: rest
  | items -> items
let () = Driver.register_transformation "dk" ~instrument:Driver.Instrument.(make rename ~position:Before)
`;

/** What a preprocessor is made of. */
interface Plan {
  toolchain: Toolchain;
  names: readonly string[];
  packages: readonly Package[];
  isNative: boolean;
  /** The source of the driver's main module. */
  main: string;
}

async function linkDriver(name: string, plan: Plan, request: ToolchainRequest): Promise<Receipt> {
  const { installOnce } = await import("../store/install_once.ts");
  const { toolchain, names, packages, isNative, main } = plan;
  return await installOnce(name, request, async (part) => {
    log.progress(`Linking a preprocessor for ${names.join(", ")}`);
    Deno.writeTextFileSync(`${part}/dk_driver.ml`, main);
    const { success, stderr } = await capture({
      program: toolchain.program(isNative ? "ocamlopt" : "ocamlc")!,
      args: [
        ...["-linkall", "-w", "-a", "-o", `driver${EXE}`],
        ...packages.flatMap(({ dir, linkFlags }) => ["-I", dir, ...linkFlags]),
        ...packages.flatMap(({ archives }) => archives[isNative ? "native" : "bytecode"]),
        "dk_driver.ml",
      ],
      cwd: part,
      env: toolchain.env,
    });
    log.clearProgress();
    if (success) return { site: {}, vital: [`${part}/driver${EXE}`] };
    throw new DkError(`Cannot link a preprocessor for ${names.join(", ")}`, {
      output: stderr,
      hint: "Install these rewriters again, all from one provider",
    });
  });
}

/**
 * The preprocessor that applies some installed rewriters in one pass. It is linked on first use
 * and kept in the data home. Run it in the toolchain's `env`. Throws a {@linkcode DkError} for a
 * rewriter that is not built on ppxlib.
 */
export async function openRewriter(
  toolchain: Toolchain,
  findlibNames: readonly string[],
  request: ToolchainRequest,
  { inlineTests }: RewriterOptions = {},
): Promise<Rewriter> {
  const index = toolchain.packages;
  // ppx_deriving itself is a program that loads derivers. In a driver, ppx_deriving.api does that.
  const parts = findlibNames.map((name) => name === "ppx_deriving" ? "ppx_deriving.api" : name);
  const names = [...new Set(parts)].sort();
  for (const name of names) {
    if (index.closure([name], { driver: true }).some((needed) => needed.name === "ppxlib")) {
      continue;
    }
    throw new DkError(`The package "${name}" is not a rewriter built on ppxlib`, {
      hint: "dk applies only rewriters that work in ppxlib's driver",
    });
  }
  const packages = index.closure(names, { driver: true });
  const passes = packages.some(({ name }) => name === "ppx_expect") ? [NAME_HEADER_AS_SOURCE] : [];
  const main = passes.join("") + MAIN;
  const identity = sha256(
    [toolchain.identity, ...packages.map((p) => p.identity), ...passes].join(),
  );
  // Native code starts ten times sooner, and a preprocessor starts once for each file.
  const isNative = toolchain.program("ocamlopt") !== undefined &&
    packages.every(({ archives }) => archives.native.length > 0 || archives.bytecode.length === 0);
  const name = `rewriter-${isNative ? "native" : "bytecode"}-${identity.slice(0, 24)}`;
  const receipt = readReceipt(name, request) ??
    await linkDriver(name, { toolchain, names, packages, isNative, main }, request);
  const runner = isNative ? [] : [toolchain.program("ocamlrun")!];
  const hasTests = packages.some(({ name }) => name === "ppx_inline_test");
  const forTests = inlineTests ? ["-inline-test-lib", inlineTests] : ["-inline-test-drop"];
  const flags = hasTests ? forTests : [];
  // When inline tests are dropped, the code does not need the test rewriters' runtime libraries.
  const applied = names.filter((name) => inlineTests || !INLINE_TEST_REWRITERS.includes(name));
  const runtime = index.closure(applied, { driver: true }).flatMap((p) => index.runtimeOf(p.name));
  return {
    command: [...runner, `${receipt.parts[0]}/driver${EXE}`, "--as-ppx", ...flags],
    identity: flags.length > 0 ? sha256(JSON.stringify([identity, flags])) : identity,
    runtimePackages: [...new Set(runtime)],
  };
}

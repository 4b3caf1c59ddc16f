import { DkError } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { commandsFor } from "./providers/advice.ts";
import { hasApt } from "./providers/apt.ts";
import { installAptCompiler } from "./providers/apt_provider.ts";
import { Unavailable } from "./providers/client.ts";
import type { Compiler } from "./compiler.ts";
import { findConda, installCondaCompiler } from "./providers/conda_provider.ts";
import { fits, type Receipt } from "./store/receipt.ts";
import { findOpam, installOpamCompiler } from "./providers/opam_provider.ts";
import type { ToolchainRequest } from "./toolchain.ts";

/** apt has ready-built packages for its compiler, and opam must build even the compiler. */
const PROVIDERS = [
  { isPresent: hasApt, install: installAptCompiler },
  { isPresent: findConda, install: installCondaCompiler },
  { isPresent: findOpam, install: installOpamCompiler },
];

function advice(version: string | undefined): string {
  const { ocaml, opam } = commandsFor();
  const delegate = "Or put micromamba or opam on PATH, and dk installs OCaml itself";
  if (version === undefined) return `Install OCaml with: ${ocaml}\n${delegate}`;
  return `Install it with: opam switch create ${version} && eval $(opam env)\n` +
    `${findOpam() ? "" : `opam comes from: ${opam}\n`}Or change "ocaml" in dkproject.jsonc`;
}

/**
 * Installs a compiler into the data home through the first provider that has one. `onPath` is the
 * compiler that did not fit. Throws a {@linkcode DkError} that says what to do on this system.
 */
export async function installCompiler(
  request: ToolchainRequest,
  onPath?: Compiler,
): Promise<Receipt> {
  const { version } = request;
  if (version !== undefined && !(/^\d+(\.\d+){0,2}$/.test(version) && fits(version, undefined))) {
    throw new DkError(`dk cannot use OCaml "${version}"`, {
      hint: 'Set "ocaml" in dkproject.jsonc to 4.13 or a later version, such as "4.14" or "5.3.0"',
    });
  }
  const failures: Unavailable[] = [];
  for (const { isPresent, install } of request.offline ? [] : PROVIDERS) {
    if (!isPresent()) continue;
    try {
      return await install(request);
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      log.debug(error.message);
      failures.push(error);
    }
  }
  const need = version === undefined
    ? "dk needs OCaml 4.13 or later"
    : `This project needs OCaml ${version}`;
  const found = onPath ? `"${onPath.ocamlc}" is ${onPath.config.version}` : "no ocamlc is on PATH";
  const why = request.offline
    ? "--offline forbids installing it"
    : failures.length === 0
    ? "there is no apt, micromamba, conda or opam to install it with"
    : `installing it did not work:\n${failures.map(({ message }) => `  ${message}`).join("\n")}`;
  throw new DkError(`${need}, but ${found}, and ${why}`, {
    output: failures.flatMap(({ output }) => output ?? []).join("\n"),
    hint: `${request.offline ? "Run once without --offline\n" : ""}${advice(version)}`,
  });
}

import { DkError } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { isConstraint } from "../base/versions.ts";
import type { Compiler } from "./compiler.ts";
import { keepingDefault } from "./installed_compilers.ts";
import { pinOf } from "./pins.ts";
import { commandsFor } from "./providers/advice.ts";
import { findClient, Unavailable } from "./providers/client.ts";
import { exampleOf } from "./providers/ocaml_versions.ts";
import type { Provider } from "./providers/provider.ts";
import { presentProviders } from "./providers/providers.ts";
import type { ToolchainRequest } from "./request.ts";
import type { Receipt } from "./store/receipt.ts";

/** The compiler to install. */
export interface CompilerOrder {
  /** The whole constraint on its version, including the user's pin. */
  constraint?: string;
  forTool?: boolean;
  /** The compiler on `PATH`, which did not fit. It is named in the error message. */
  onPath?: Compiler;
}

async function installWith(
  provider: Provider,
  { constraint, forTool }: CompilerOrder,
  request: ToolchainRequest,
): Promise<Receipt | Unavailable> {
  try {
    const offer = await provider.resolveCompiler({ constraint }, request);
    return await keepingDefault(offer.install, { request, forTool });
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    log.debug(error.message);
    return error;
  }
}

/**
 * Installs the compiler from one source. Returns `undefined` if this machine cannot use that
 * source, or the source has no such compiler.
 */
export async function installFromSource(
  source: string,
  order: CompilerOrder,
  request: ToolchainRequest,
): Promise<Receipt | undefined> {
  const provider = presentProviders().find((each) => each.source === source);
  const result = provider && !request.offline && await installWith(provider, order, request);
  return result && !(result instanceof Unavailable) ? result : undefined;
}

function advice({ constraint }: CompilerOrder, request: ToolchainRequest): string {
  const { ocaml, opam } = commandsFor(), pin = pinOf(request);
  const delegate = "Or put micromamba or opam on PATH, and dk installs OCaml itself";
  if (constraint === undefined) return `Install OCaml with: ${ocaml}\n${delegate}`;
  return [
    `Install it with: opam switch create ${exampleOf(constraint)} && eval $(opam env)`,
    !findClient("opam") && `opam comes from: ${opam}`,
    pin &&
    (pin.source ? 'Or run "dk Lock" to lock what is here' : `Or change "ocaml" in ${pin.origin}`),
  ].filter(Boolean).join("\n");
}

function needOf({ constraint }: CompilerOrder, request: ToolchainRequest): string {
  const pin = pinOf(request);
  if (constraint === undefined) return "dk needs OCaml 4.13 or later";
  if (pin?.source) return `${pin.origin} names OCaml ${pin.constraint} from ${pin.source}`;
  return `This ${pin ? "project" : "program"} needs OCaml ${constraint}`;
}

/**
 * Installs a compiler into the data home through the first provider that has one.
 *
 * @throws {DkError} With each provider's reason, and what to do on this system.
 */
export async function installCompiler(
  order: CompilerOrder,
  request: ToolchainRequest,
): Promise<Receipt> {
  const { constraint, onPath } = order;
  if (constraint !== undefined && !(isConstraint(constraint) && exampleOf(constraint))) {
    const origin = pinOf(request)?.origin ?? "dkproject.jsonc";
    throw new DkError(`dk cannot use OCaml "${constraint}"`, {
      hint: `Set "ocaml" in ${origin} to 4.13 or a later version, such as "5.3" or ">= 5.1"`,
    });
  }
  const failures: Unavailable[] = [];
  for (const provider of request.offline ? [] : presentProviders()) {
    const result = await installWith(provider, order, request);
    if (result instanceof Unavailable) {
      failures.push(result);
      continue;
    }
    for (const { message, output } of failures.filter((failure) => failure.output)) {
      log.warn(`A preferred compiler could not be had. ${message}:\n${output}`);
    }
    return result;
  }
  const found = onPath ? `"${onPath.ocamlc}" is ${onPath.config.version}` : "no ocamlc is on PATH";
  const why = request.offline
    ? "--offline forbids installing it"
    : failures.length === 0
    ? "there is no apt, micromamba, conda or opam to install it with"
    : `installing it did not work:\n${failures.map(({ message }) => `  ${message}`).join("\n")}`;
  throw new DkError(`${needOf(order, request)}, but ${found}, and ${why}`, {
    output: [...new Set(failures.flatMap(({ output }) => output ?? []))].join("\n"),
    hint: `${request.offline ? "Run once without --offline\n" : ""}${advice(order, request)}`,
  });
}

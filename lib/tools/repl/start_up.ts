import { ocamlString } from "../../base/ocaml_string.ts";
import { dirname } from "../../base/path.ts";
import type { LoadedCode, Step } from "./loaded_code.ts";
import type { Pipes } from "./packages.ts";
import session from "./session.ml" with { type: "text" };

/** What a toplevel does before its first prompt. */
export interface StartUp {
  argv: readonly string[];
  /** The steps that load the packages and the code. */
  loading: readonly Step[];
  /** The steps that turn on rewriters for what is typed. */
  rewriting: readonly Step[];
  pipes?: Pipes;
  /** Where utop keeps its history. The plain toplevel has none. */
  history?: string;
}

function list(steps: readonly Step[]): string {
  return `[\n${steps.map((step) => `  (${step.map(ocamlString).join(", ")});\n`).join("")}]`;
}

/** The text of the file with which a toplevel starts. */
export function startUpFile(code: LoadedCode, startUp: StartUp): string {
  const { runtime, prelude, opens, finale } = code, { argv, pipes, history } = startUp;
  const require = pipes
    ? `require ~requests:${ocamlString(pipes.requests)} ~answers:${ocamlString(pipes.answers)}`
    : "cannot_require";
  const phrases = [
    '#directory "+compiler-libs"',
    ...runtime
      ? [`#directory ${ocamlString(dirname(runtime))}`, `#load ${ocamlString(runtime)}`]
      : [],
    `let () = let open struct\n${prelude}\n${session}\nend in
set_argv [| ${argv.map(ocamlString).join("; ")} |];
add_require (${require});
take_all_or_exit ${list(startUp.loading)};
take_all_or_exit ${list(startUp.rewriting)}`,
    ...history ? [`let () = UTop.history_file_name := Some ${ocamlString(history)}`] : [],
    '#remove_directory "+compiler-libs"',
    ...opens.map((path) => `open! ${path}`),
    // The `__repl` hook runs last, so that the modules are open even if it raises an exception.
    ...finale ? [finale] : [],
  ];
  return phrases.map((phrase) => `${phrase};;\n`).join("");
}

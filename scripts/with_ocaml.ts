// Runs a command with a given OCaml first on PATH, as if the machine had it. The compiler and its
// packages lie in the tests' shared data home, so tests with data homes of their own install neither.
//
//     deno run -A scripts/with_ocaml.ts 5.3 -- deno test -A --no-check --parallel tests/e2e

import { fromFileUrl } from "@std/path";
import { UsageError } from "../lib/base/errors.ts";
import { report } from "../lib/base/report.ts";
import { Witness } from "../lib/base/witness.ts";
import { installPackages } from "../lib/toolchain/install_packages.ts";
import { openToolchain } from "../lib/toolchain/open_toolchain.ts";

const USAGE = "deno run -A scripts/with_ocaml.ts VERSION [PACKAGE]... -- PROGRAM [ARGUMENT]...";

async function main(words: string[]): Promise<number> {
  const end = words.indexOf("--");
  const [version, ...packages] = words.slice(0, end), [program, ...args] = words.slice(end + 1);
  if (end < 1 || !program) {
    throw new UsageError("A version and a program are needed", { hint: USAGE });
  }
  const request = {
    dataHome: fromFileUrl(new URL("../.z-dk/test-home", import.meta.url)),
    witness: new Witness(),
    version,
    offline: false,
    allowInsecureHttp: false,
  };
  const compiler = await openToolchain(request, { forTool: true });
  const { env } = await installPackages(compiler, packages, request, { stay: true });
  return (await new Deno.Command(program, { args, env }).spawn().status).code;
}

if (import.meta.main) Deno.exitCode = await main(Deno.args).catch(report);

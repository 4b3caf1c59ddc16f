// What a user does with dk, whatever form it came in.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { HOST_ABI } from "../../lib/base/host.ts";
import { VERSION } from "../../lib/base/version.ts";
import { type Box, ROOT, type RunOptions } from "../support/box.ts";

/** Uses a bundled library, an implicit module and a part of 4.14's library that 4.13 lacks. */
export const GREET = `open Tr1Stdlib_V414Io
let name = In_channel.with_open_text Sys.argv.(1) In_channel.input_all
let () = StdIo.print_endline (Tr1EntryName.module_id ^ " greets " ^ name); exit 3
`;
export const GREETING = "ZzZz_Zz.Greet greets Ada\n";

/** Asserts that a command succeeds, and gives its result. */
export async function succeed(box: Box, command: string[], options?: RunOptions) {
  const result = await box.exec(command, options);
  assert(result.code === 0, `${command.join(" ")} ended with ${result.code}\n${result.stderr}`);
  return result;
}

/** The command of a script in `scripts/`. */
export const script = (name: string) => [Deno.execPath(), "run", "-A", join(ROOT, "scripts", name)];

/** Does each job that needs a file of dk's own, or that starts dk again. */
export async function useDk(box: Box, dk: string[], env: RunOptions["env"] = {}) {
  box.write({
    "use/greet.ml": GREET,
    "use/name.txt": "Ada",
    "use/peek.ml":
      'let () = print_string (try ignore (open_in "../secret"); "read" with Sys_error _ -> "denied")',
    "secret": "",
  });
  const options = { cwd: "use", env: { ...env, DKCODER_DATA_HOME: join(box.root, "used") } };
  const output = async (...args: string[]) =>
    (await succeed(box, [...dk, ...args], options)).stdout;

  assertEquals(await output("--version"), `${VERSION}\n`);
  const greeted = await box.exec([...dk, "greet.ml", "name.txt"], options);
  assertEquals([greeted.code, greeted.stdout], [3, GREETING], greeted.stderr);
  assertEquals(await output("peek.ml"), "read");
  if (Deno.build.os === "linux") assertEquals(await output("--sandbox", "peek.ml"), "denied");

  await output("Ml.Init", "acme-shop");
  const wrapped = await succeed(box, [box.path("use/acme-shop/dk"), "AcmeShop.Main"], options);
  assertMatch(wrapped.stdout, /Hello/);

  await output("Exe", "--target", HOST_ABI, "peek.ml");
  const built = await succeed(box, [box.path(`use/target/ZzZz_Zz.Peek-${HOST_ABI}`)], options);
  assertEquals(built.stdout, "read");
}

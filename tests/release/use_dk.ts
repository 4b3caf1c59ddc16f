// What a user does with dk, whatever form it came in.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { HOST_ABI } from "../../lib/base/host.ts";
import { VERSION } from "../../lib/base/version.ts";
import { type Box, ROOT, type RunOptions } from "../support/box.ts";
import { tarGz, zip } from "../support/make_archive.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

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

function framed(message: object) {
  const body = JSON.stringify({ jsonrpc: "2.0", ...message });
  return new TextEncoder().encode(`Content-Length: ${body.length}\r\n\r\n${body}`);
}

/** Does a job with each library that dk loads on demand, and with a generator and C. */
export async function useLibraries(box: Box, dk: string[], env: RunOptions["env"] = {}) {
  const libraries = {
    AcmeTar_Std: { url: `file://${box.path("more/lib.tgz")}` },
    AcmeZip_Std: { url: `file://${box.path("more/lib.zip")}` },
  };
  box.write({
    "more/dkproject.jsonc": `/* Comments need the parser. */ ${JSON.stringify({ libraries })}`,
    "more/lib.tgz": tarGz({ "AcmeTar_Std/A.ml": "let v = 1" }),
    "more/lib.zip": zip({ "AcmeZip_Std/A.ml": "let v = 20" }),
    "more/made.gen.ml": 'let () = print_string "let v = 300"',
    "more/stubs.c": "long same(long x) { return x; }",
    "more/main.ml": `external same : int -> int = "same"
      let () = print_int (same (AcmeTar_Std.A.v + AcmeZip_Std.A.v + Made.v))`,
    "more/sum_test.ml": 'let () = print_endline "4"',
    "more/sum_test.expected": "5\n",
    "more/tiny.ml": "let () = ()",
  });
  const options = { cwd: "more", env: { ...env, DKCODER_DATA_HOME: join(box.root, "used") } };
  assertEquals((await succeed(box, [...dk, "--sandbox", "main.ml"], options)).stdout, "321");
  const tested = await box.exec([...dk, "Test", "sum_test.ml"], options);
  assertMatch(tested.stdout + tested.stderr, /-5\n *\+4\n/);
  await succeed(box, [
    ...dk,
    "--data-home",
    SHARED_HOME,
    "Image",
    "--output",
    "image.tar",
    "tiny.ml",
  ], options);
  assertMatch((await succeed(box, ["tar", "-tf", "more/image.tar"])).stdout, /^oci-layout$/m);

  const server = box.spawn([...dk, "--lsp"], options), input = server.stdin.getWriter();
  const params = { capabilities: {}, rootUri: null, processId: null };
  await input.write(framed({ id: 1, method: "initialize", params }));
  let said = "";
  for await (const text of server.stdout.pipeThrough(new TextDecoderStream())) {
    const wasDone = said.includes("serverInfo");
    if ((said += text).includes("serverInfo") && !wasDone) {
      await input.write(framed({ method: "exit" }));
    }
  }
  await Promise.all([input.close(), server.stderr.cancel(), server.status]);
  assertMatch(said, /"hoverProvider":true/);
}

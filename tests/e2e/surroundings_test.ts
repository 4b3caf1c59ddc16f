// What lies around a script: links that move, an updated dk, and folders that dk may not use.

import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { stampOf } from "../../lib/base/stamp.ts";
import { type Box, DK, lacks, ROOT, story, until } from "../support/box.ts";
import { warmUp } from "../support/warm.ts";

const RAN = { "tools/main.ml": 'let () = print_string "ran"' };
/** Makes file permissions hold for root too. */
const AS_USER = Deno.uid() === 0 && !lacks("setpriv")
  ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search,-fowner"]
  : [];

/** Runs a bash script in which `"$@"` is dk. */
function shell(box: Box, script: string) {
  return box.exec(["bash", "-c", script, "-", ...AS_USER, ...DK]);
}

story("a link to the script's folder may be retargeted", {
  "v1/main.ml": "let () = print_string Conf.v",
  "v1/conf.ml": 'let v = "v1"',
  "v2/conf.ml": 'let v = "v2"',
}, async (box) => {
  Deno.linkSync(box.path("v1/main.ml"), box.path("v2/main.ml"));
  Deno.symlinkSync("v2", box.path("current"));
  await warmUp(box, ["current/main.ml"]);
  await box.exec(["ln", "-sfn", "v1", "current"]);
  await box.prints("v1", ["current/main.ml"]);
});

story("a dangling link becomes a module when it gains its target", {
  "app/main.ml": "let () = print_int (Stack.length (Stack.create ()))",
}, async (box) => {
  Deno.symlinkSync("../late", box.path("app/stack.ml"));
  await warmUp(box, ["app/main.ml"]);
  box.write({ late: "let create () = () let length () = 7" });
  await box.prints("7", ["app/main.ml"]);
});

story("a dk that is updated in place starts no old program", {
  "main.ml": "let () = print_string DkCoder_Std.Host.abi_name",
}, async (box) => {
  const own = ["cli.ts", "deno.json", "deno.lock", "dk", "dk.cmd", "lib"];
  Deno.mkdirSync(box.path("copy"));
  await box.exec(["cp", "-r", ...own.map((name) => join(ROOT, name)), "copy"]);
  const run = () => box.exec(DK.with(-1, box.path("copy/cli.ts")).concat("main.ml"));
  await until(() => stampOf(box.path("copy/lib")).settled, "settled stamps");
  await until(
    async () => (await run(),
      [...Deno.readDirSync(`${box.home}/dk-1/launch`)].some(({ name }) => name.endsWith(".run"))),
    "a record",
  );
  const host = box.path("copy/lib/bundled/DkCoder_Std/Host.ml");
  Deno.writeTextFileSync(host, 'let abi_name = "updated"', { append: true });
  assertEquals((await run()).stdout, "updated");
});

story("a version manager's shim is asked at every run", {
  ...RAN,
  "shims/ocamlc": '#!/bin/sh\n. ./version; PATH=${PATH#*:} exec ocamlc "$@"',
  version: "",
}, async (box) => {
  Deno.chmodSync(box.path("shims/ocamlc"), 0o755);
  box.env.PATH = `${box.path("shims")}:${box.env.PATH}`;
  await until(() => stampOf(box.path("shims/ocamlc")).settled, "settled stamps");
  await box.prints("ran", ["tools/main.ml"]);
  box.write({ version: "echo no such version >&2; exit 1" });
  await box.fails(123, ["--offline", "tools/main.ml"], [/no such version/]);
  await box.fails(123, ["tools/main.ml"], [/no such version/]);
});

story(
  "folders that are shut or not UTF-8 do not matter to a script elsewhere",
  RAN,
  async (box) => {
    const { stdout, stderr } = await shell(
      box,
      `script=$PWD/tools/main.ml odd=$'caf\\xe9'; mkdir shut "$odd"
    OCAMLPATH=$PWD/$odd "$@" $script
    (cd "$odd" && "$@" $script)
    cd shut; chmod 0 .; OCAMLPATH=$PWD:$PWD/below "$@" --preclean $script
    chmod 700 "$PWD"; cd ..; rmdir "$odd"`,
    );
    assertEquals([stdout, stderr], ["ranranran", ""]);
  },
);

story("a script in a folder that is not UTF-8 is refused with the cause", RAN, async (box) => {
  const { stdout, stderr } = await shell(
    box,
    `mv tools $'caf\\xe9'; (cd caf*; "$@" main.ml; echo $?); mv caf* tools`,
  );
  assertEquals(stdout, "123\n");
  assertMatch(stderr, /caf\\xE9.* is not valid UTF-8\n.*rename/);
});

story(
  "a built script runs from a read-only data home, and a changed one says why not",
  RAN,
  async (box) => {
    await box.prints("ran", ["tools/main.ml"]);
    const { stdout, stderr } = await shell(
      box,
      `chmod -R a-w ../home; touch tools/main.ml; sleep 1.1; "$@" tools/main.ml
    echo ';; ()' >> tools/main.ml; "$@" tools/main.ml; echo " $?"; chmod -R u+w ../home`,
    );
    assertEquals(stdout, "ran 123\n", stderr);
    assertMatch(stderr, /Permission denied[^]*--data-home/);
  },
);

import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { statIfExists } from "../../lib/base/files.ts";
import { analyze } from "../../mod.ts";
import { Box, lacks, story } from "../support/box.ts";
import { tarGz } from "../support/make_archive.ts";
import { Nginx } from "../support/nginx.ts";
import { Session } from "../support/session.ts";

const COPY = (input: string, named = `"${input}"`) =>
  `[@@@dk { inputs = [ ${named} ] }]
let () = prerr_endline "generating"
let () = Printf.printf "let v = %S" (input_line (open_in "${input}"))`;
const MAIN = "let () = print_string Part.v";
const ESCAPE = (path: string) =>
  `let () = try close_out (open_out "${path}") with Sys_error _ -> ()
let () = print_string "let v = \\"made\\""`;

story("a generator with inputs runs again only when they or its program change", {
  "app/part.gen.ml": `${COPY("../data/a.txt", '"../data"')} let () = Helper.check ()`,
  "app/helper.ml": "let check () = ()",
  "app/main.ml": MAIN,
  "data/a.txt": "one",
}, async (box) => {
  const runs = async (want: string) =>
    (await box.prints(want, ["--explain", "app/main.ml"])).stderr;
  assertMatch(await runs("one"), /generating/);
  box.write({ "app/main.ml": `${MAIN} let () = ()`, "app/unrelated.txt": "" });
  assertNotMatch(await runs("one"), /generating/);
  box.write({ "data/a.txt": "two" });
  assertMatch(await runs("two"), /generate .*part.gen.ml: the input ..\/data\/a.txt/);
  box.write({ "data/deep/b.txt": "" });
  assertNotMatch(assertGenerates(await runs("two")), /compile main\.ml/);
  box.write({ "app/helper.ml": "let check () = ignore 1" });
  assertGenerates(await runs("two"));
});

function assertGenerates(stderr: string) {
  assertMatch(stderr, /generating/);
  return stderr;
}

story("a generator reads nothing but its inputs, and they stay inside the project", {
  "main.ml": MAIN,
  "part.gen.ml": COPY("other.txt", '"named.txt"'),
  "other.txt": "x",
  "named.txt": "x",
  "../outside.txt": "secret",
}, async (box) => {
  await box.fails(123, ["main.ml"], [/Permission denied/, /could read only its "inputs"/]);
  box.write({ "part.gen.ml": COPY("gone.txt") });
  await box.fails(123, ["main.ml"], [/part.gen.ml:1:21: The input "gone.txt" does not exist/]);
  Deno.symlinkSync("../outside.txt", box.path("gone.txt"));
  await box.fails(123, ["main.ml"], [/leads to .*outside.txt/, /must lie inside/]);
  box.write({ "part.gen.ml": COPY("named.txt") });
  await box.fails(123, ["--deny-read=named.txt", "main.ml"], [/named.txt/]);
  await box.prints("x", ["main.ml"]);
});

story("a generator without inputs runs every time, and may use a generated module", {
  "main.ml": MAIN,
  "part.gen.ml": 'let () = Printf.printf "let v = %S" (Base_.v ^ Sys.getenv "WORD")',
  "base_.gen.ml": 'let () = print_string {|let v = "a "|}',
}, async (box) => {
  await box.prints("a b", ["main.ml"], { env: { WORD: "b" } });
  const { stderr } = await box.prints("a b", ["--explain", "main.ml"], { env: { WORD: "b" } });
  assertMatch(stderr, /runs every time/);
  assertNotMatch(stderr, /compile|link/);
  await box.prints("a c", ["main.ml"], { env: { WORD: "c" } });
});

story("failures, cycles, wrong output and endless output are told apart", {
  "main.ml": MAIN,
}, async (box) => {
  const refuses = (generator: string, ...patterns: RegExp[]) => {
    box.write({ "part.gen.ml": generator });
    return box.fails(123, ["main.ml"], patterns);
  };
  await refuses('let () = print_string "let v = 1"; exit 4', /part.gen.ml: .* status 4/);
  await refuses('let () = print_string "\\nlet v : string = 1"', /2 \| let v : string/, /part.gen/);
  await refuses("let () = while true do print_bytes (Bytes.make 9999 ' ') done", /32 MiB/);
  box.write({ "other.gen.ml": "let () = print_string Part.v" });
  await refuses("let () = print_string Other.v", /cycle:\n.*part.gen.ml .*\n.*other.gen.ml/);
});

story("tools that run no script confine generators, and so does a Them library", {
  "main.ml": MAIN,
  "them.ml": "let () = print_string AcmeMaps_Std.Part.v",
}, async (box) => {
  const generator = ESCAPE(box.path("escaped"));
  box.write({
    "part.gen.ml": generator,
    "maps.tgz": tarGz({ "AcmeMaps_Std/Part.gen.ml": generator }),
    "dkproject.jsonc": JSON.stringify({
      libraries: { AcmeMaps_Std: { url: `file://${box.path("maps.tgz")}` } },
    }),
  });
  for (const tool of ["Check", "Graph", "SBOM", "Lock"]) {
    const { code, stderr } = await box.dk([tool, "main.ml"]);
    assertEquals(code, 0, stderr);
  }
  await analyze(box.path("main.ml"), { projectDir: box.dir, dataHome: box.home });
  await box.prints("made", ["them.ml"]);
  await box.prints("made", ["--sandbox", "main.ml"]);
  assert(!statIfExists(box.path("escaped")));
  await box.prints("made", ["main.ml"]);
  assert(statIfExists(box.path("escaped")));
});

story("a watch follows a generator's inputs", {
  "main.ml": 'let () = Printf.printf "<%s>" Part.v',
  "part.gen.ml": COPY("word.txt"),
  "word.txt": "first",
}, async (box) => {
  await using dk = new Session(box, ["--watch", "main.ml"]);
  await dk.sees(/<first>[^]*waiting/);
  box.write({ "word.txt": "second" });
  await dk.sees(/<second>/);
});

Deno.test("a shared cache spares another machine a generator's run", {
  ignore: lacks("nginx"),
}, async () => {
  const files = { "main.ml": MAIN, "part.gen.ml": COPY("word.txt"), "word.txt": "shared" };
  using first = new Box(files), second = new Box(files);
  await using server = await Nginx.start("ci:secret");
  const cache = ["--remote-cache", server.url.replace("//", "//ci:secret@")];
  await first.prints("shared", [...cache, "--remote-cache-write", "main.ml"]);
  const key = (await first.dk(["Key"])).stdout.trim();
  const { stderr } = await second.prints("shared", [...cache, "--trusted-key", key, "main.ml"]);
  assertNotMatch(stderr, /generating/);
});

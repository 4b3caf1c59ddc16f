// Whatever happens, a run is right or a clear error, and the next run is right.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { TextLineStream } from "@std/streams";
import { writeSyntheticProject } from "../../scripts/synthetic_project.ts";
import { Box, DK, lacks, story } from "../support/box.ts";
import { warmUp } from "../support/warm.ts";

const BENCH = ["--project-dir=dk", "--backend=bytecode", "BenchApp.Main"];

function filesUnder(dir: string): string[] {
  return [...Deno.readDirSync(dir)].flatMap(({ name, isDirectory }) =>
    isDirectory ? filesUnder(`${dir}/${name}`) : [`${dir}/${name}`]
  );
}

/** Starts dk with --explain, and calls `act` as the nth task starts. */
async function interrupted(box: Box, nth: number, act: (child: Deno.ChildProcess) => void) {
  const child = box.spawn([...DK, "--explain", ...BENCH]);
  const stdout = new Response(child.stdout).text();
  await child.stdin.close();
  const lines = child.stderr.pipeThrough(new TextDecoderStream()).pipeThrough(new TextLineStream());
  for await (const _ of lines) if (--nth === 0) act(child);
  return { code: (await child.status).code, stdout: await stdout };
}

const DAMAGES: Record<string, (bytes: Uint8Array) => Uint8Array> = {
  emptied: () => new Uint8Array(),
  halved: (bytes) => bytes.subarray(0, bytes.length >> 1),
  "filled with zeros": (bytes) => bytes.map(() => 0),
  "changed in one bit": (bytes) => bytes.with(bytes.length >> 1, bytes[bytes.length >> 1] ^ 1),
};

for (const [how, damage] of Object.entries(DAMAGES)) {
  story(`each stored file may be ${how}`, {
    "dep.ml": "let v = 5",
    "main.ml": 'open Printf let () = printf "%d" (List.hd [ Dep.v ])',
  }, async (box) => {
    const args = ["--backend=bytecode", "main.ml"];
    await warmUp(box, args);
    const files = new Map(filesUnder(box.home).map((path) => [path, Deno.readFileSync(path)]));
    assert(files.size >= 15);
    for (const [i, [path, bytes]] of [...files].entries()) {
      if (bytes.length === 0) continue;
      Deno.writeFileSync(path, damage(bytes));
      // Every other time the file is first needed for a rebuild.
      if (i % 2) box.write({ "dep.ml": `let v = 5 (* ${i} *)` });
      await box.prints("5", args);
      box.write({ "dep.ml": "let v = 5" });
    }
  });
}

story("dk may be killed at any point, and leaves nothing behind for good", {}, async (box) => {
  const want = writeSyntheticProject(box.dir, 40);
  for (
    const [nth, signal] of [[1, "SIGKILL"], [5, "SIGINT"], [20, "SIGTERM"], [
      43,
      "SIGKILL",
    ]] as const
  ) {
    assertEquals((await interrupted(box, nth, (child) => child.kill(signal))).stdout, "");
  }
  await box.prints(want, BENCH);
  // A folder whose owner died before locking it is left alone for a minute.
  await box.exec([
    "find",
    `${box.home}/dk-1/tmp`,
    "-maxdepth",
    "1",
    "-exec",
    "touch",
    "-d",
    "-2min",
    "{}",
    "+",
  ]);
  await box.prints(want, ["--preclean", ...BENCH]);
  assertEquals([...Deno.readDirSync(`${box.home}/dk-1/tmp`)], []);
  assertEquals([...Deno.readDirSync(box.env.TMPDIR!)], []);
  const { stdout } = await box.exec(["sh", "-c", "readlink /proc/[0-9]*/cwd"]);
  assert(!stdout.includes(box.home));
});

story(
  "a source that is edited during the build is never taken for the old one",
  {},
  async (box) => {
    const old = writeSyntheticProject(box.dir, 40), path = "dk/src/BenchApp_Std/Main.ml";
    const original = box.read(path);
    const edited = await interrupted(
      box,
      2,
      () => box.write({ [path]: `${original};; print_int 1` }),
    );
    assertEquals(edited, { code: 0, stdout: `${old}1` });
    await box.prints(`${old}1`, BENCH);
    box.write({ [path]: original });
    await box.prints(old, BENCH);
  },
);

Deno.test("a full disk is a clear error, and costs nothing once there is room", {
  ignore: lacks("unshare"),
}, async () => {
  using box = new Box();
  const want = writeSyntheticProject(box.dir, 10);
  Deno.mkdirSync(box.home);
  const script = `mount -t tmpfs -o size=$0k tmpfs "$DKCODER_DATA_HOME"
    "$@"; echo "status $?"
    mount -o remount,size=64m "$DKCODER_DATA_HOME" && "$@"`;
  const statuses = new Set();
  for (const kilobytes of [4, 24, 60, 150, 300, 500, 800, 1100, 2000, 8000]) {
    const { stdout, stderr } = await box.exec([
      "unshare",
      "-Urm",
      "sh",
      "-c",
      script,
      `${kilobytes}`,
      ...DK,
      ...BENCH,
    ]);
    const status = /status (\d+)/.exec(stdout)?.[1];
    assertEquals(
      stdout,
      status === "0" ? `${want}status 0\n${want}` : `status 123\n${want}`,
      stderr,
    );
    if (status !== "0") assertMatch(stderr, /No space left[^]*disk space/, stderr);
    statuses.add(status);
  }
  assertEquals(statuses.size, 2);
});

story("sixteen builds and a gc can run together", {}, async (box) => {
  const want = writeSyntheticProject(box.dir, 6);
  let isBuilding = true;
  const builds = Promise.all(Array.from({ length: 16 }, () => box.prints(want, BENCH)))
    .finally(() => isBuilding = false);
  do await box.dk(["gc", "clear"]).then(({ code, stderr }) => assert(code !== 125, stderr)); while (
    isBuilding
  );
  await builds;
  await box.prints(want, BENCH);
});

story("the linker's arguments may be longer than a command line can be", {}, async (box) => {
  const names = Array.from({ length: 700 }, (_, i) => `M${i}_${"x".repeat(200)}`);
  box.write(Object.fromEntries(names.map((name) => [`src/AcmeShop_Std/${name}.ml`, "let v = 1"])));
  box.write({
    "main.ml": `let () = print_int (${names.map((name) => `AcmeShop_Std.${name}.v`).join("+")})`,
  });
  await box.prints("700", ["--backend=bytecode", "main.ml"]);
});

// What was stored in format 1 must open in every later version. Never regenerate the fixture.

import { assertEquals } from "@std/assert";
import { readTraces, traceFiles } from "../mod.ts";
import { ROOT, story } from "./support/box.ts";

// The first test vector of RFC 8032.
const SEED = "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60";
const PUBLIC_KEY = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a";

story("a project, a lock file, a key and a data home of format 1 open whole", {
  "home/dk-1/keys/build.key": `dk-build-key-1 ${SEED}\n`,
}, async (box) => {
  await box.exec(["cp", "-R", `${ROOT}/tests/fixtures/format_1/.`, "."]);
  const lock = box.read("dk.lock"), env = { DKCODER_DATA_HOME: box.path("home") };

  const [trace] = await readTraces(traceFiles({ dataHome: box.path("home") })[0]);
  assertEquals(trace.key, "compile AcmeMaps_Std__Route.ml with ocamlc");
  assertEquals(Object.keys(trace.outputs), ["cmi", "cmo"]);
  await box.prints("42", ["--offline", "AcmeTrip.Main"], { env });
  await box.prints(`ed25519:${PUBLIC_KEY}\n`, ["Key"], { env });
  assertEquals(box.read("dk.lock"), lock);
});

import { assert, assertEquals, assertMatch } from "@std/assert";
import { writeSyntheticProject } from "../../scripts/synthetic_project.ts";
import { DownloadServer } from "../net/download_server.ts";
import { type Box, story } from "../support/box.ts";

const MODULES = 60;

type Answer = (request: Request, built: Promise<void>) => Response | Promise<Response>;

/** Builds through a server that answers so, and gives what dk said and how often it asked. */
async function buildThrough(box: Box, answer: Answer) {
  const expected = writeSyntheticProject(box.dir, MODULES);
  const built = Promise.withResolvers<void>();
  let requests = 0;
  const address = { hostname: "127.0.0.1", port: 0, onListen() {} };
  const server = Deno.serve(address, (request) => (requests++, answer(request, built.promise)));
  try {
    const cache = `--remote-cache=http://127.0.0.1:${server.addr.port}`;
    const args = [cache, "--remote-cache-write", "BenchApp_Std.Main"];
    const { stderr } = await box.prints(expected, args, { cwd: "dk" });
    return { stderr, requests };
  } finally {
    built.resolve();
    await server.shutdown();
  }
}

const absent = () => new Response(null, { status: 404 });
const sleep = (ms: number) => new Promise((resume) => setTimeout(resume, ms));

story("a server that is not there is reported once", { "a.ml": "print_int 1" }, async (box) => {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  listener.close();
  const cache = `--remote-cache=http://127.0.0.1:${listener.addr.port}`;
  const { stderr } = await box.prints("1", [cache, "--remote-cache-write", "a.ml"]);
  assertMatch(stderr, /^warning: Cannot read from the remote cache .*refused.*\n$/i);
});

story("a server that never answers is given up", {}, async (box) => {
  const { stderr, requests } = await buildThrough(box, (_, built) => built.then(absent));
  assertMatch(stderr, /too slow/);
  assert(requests <= 16);
});

story("a server that is slow on every request is given up as a whole", {}, async (box) => {
  const { stderr, requests } = await buildThrough(box, () => sleep(2000).then(absent));
  assertMatch(stderr, /Cannot read .* too slow[^]*Cannot write .* too slow/);
  assert(requests < 2 * MODULES, `${requests} requests`);
});

story("an answer without an end is cut off", {}, async (box) => {
  const flood = () => new ReadableStream({ pull: (out) => out.enqueue(new Uint8Array(1 << 16)) });
  await buildThrough(box, ({ method }) => new Response(method === "GET" ? flood() : null));
});

story("errors and redirects are not followed up", {}, async (box) => {
  const { stderr } = await buildThrough(box, ({ url }) => Response.redirect(`${url}/elsewhere`));
  assertEquals(stderr.match(/status 302/g)?.length, 2);
});

story("a denied network and --offline keep dk from the server", { "a.ml": "" }, async (box) => {
  const flags = ["--remote-cache=http://127.0.0.1:1", "--remote-cache-write", "a.ml"];
  assertMatch((await box.prints("", ["--deny-net", ...flags])).stderr, /Not using.*Requires net/);
  assertMatch((await box.prints("", ["--offline", ...flags])).stderr, /Not using.*--offline/);
});

story("an https cache is asked only if its certificate is trusted", { "a.ml": "" }, async (box) => {
  using server = new DownloadServer();
  const key = (await box.dk(["Key"])).stdout.trim();
  const run = (url: string) =>
    box.prints("", [`--remote-cache=${url}`, `--trusted-key=${key}`, "a.ml"], {
      env: { SSL_CERT_FILE: server.authority, DKCODER_DATA_HOME: box.path(new URL(url).port) },
    });
  assertMatch((await run(server.wrongAuthority)).stderr, /Cannot read .*certificate/);
  assertEquals(server.requests, []);
  assertEquals((await run(server.https)).stderr, "");
  assert(server.requests.some((path) => path.startsWith("/ac/")));
});

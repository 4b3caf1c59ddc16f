import { assertEquals, assertRejects } from "@std/assert";
import { join, toFileUrl } from "@std/path";
import { DownloadFailed, downloadUrl, fetchUrl } from "../../lib/net/download.ts";
import { CERTIFICATE_PLACES, certificatesOfFirst } from "../../lib/net/download_certificates.ts";
import { Box, lacks, ROOT, story } from "../support/box.ts";
import { checkContract, hashOf } from "./download_contract.ts";
import { DownloadServer } from "./download_server.ts";

const ignore = lacks("openssl");

Deno.test("the TypeScript downloader keeps the contract", { ignore }, async (t) => {
  using box = new Box();
  const client = join(ROOT, "tests/net/download_client.ts");
  await checkContract(t, box, [Deno.execPath(), "run", "-qA", client]);
});

Deno.test("every hop is approved before it is requested", { ignore }, async () => {
  using server = new DownloadServer();
  const approve = (url: URL) => {
    if (url.pathname === "/content") throw new RangeError("refused");
  };
  const url = `${server.http}/redirect?to=/content`;
  await assertRejects(() => fetchUrl(url, { allowInsecureHttp: true, approve }), RangeError);
  assertEquals(server.requests, ["/redirect"]);
});

Deno.test("without a checksum, running out of time still leaves no file", { ignore }, async () => {
  using server = new DownloadServer();
  using box = new Box();
  const options = { destination: box.path("file"), allowInsecureHttp: true, maxTimeMs: 200 };
  await assertRejects(() => downloadUrl(`${server.http}/stalled`, options), DownloadFailed);
  assertEquals([...Deno.readDirSync(box.dir)], []);
});

story("file URLs are copied under the same rules", { "a b": "content" }, async (box) => {
  const url = toFileUrl(box.path("a b"));
  const name = "n".repeat(250);
  const result = await downloadUrl(url, { destination: box.path(name) });
  assertEquals([result, box.read(name)], [{ sha256: hashOf("content") }, "content"]);
  await assertRejects(() => fetchUrl(url, { maxBytes: 6 }), DownloadFailed, "larger than 6");
  await assertRejects(() => fetchUrl(`${url}x`), DownloadFailed, "a%20bx");
  await assertRejects(() => fetchUrl(toFileUrl(box.dir)), DownloadFailed, "not a file");
  await assertRejects(() => fetchUrl("example"), DownloadFailed, "not a URL");
  await assertRejects(() => downloadUrl(url, { destination: box.dir }), DownloadFailed, "folder");
});

const pem = (name: string) => `-----BEGIN CERTIFICATE-----\n${name}\n-----END CERTIFICATE-----`;

story("only the first place with a file gives authorities", {
  "nested/sub/a": pem("a"),
  "folder/b": pem("b"),
  "folder/c": `text\n${pem("c")}\n${pem("d")}`,
  "file": pem("e"),
}, (box) => {
  const find = (...places: string[]) => certificatesOfFirst(places.map((place) => box.path(place)));
  assertEquals(find("absent", "nested", "folder", "file"), ["b", "c", "d"].map(pem));
  assertEquals(find("file", "folder"), [pem("e")]);
  assertEquals(find("absent"), undefined);
});

Deno.test("both downloaders search the same places in the same order", () => {
  const ocaml = Deno.readTextFileSync(join(ROOT, "lib/bundled/DkNet_Std/Certificates.ml"));
  assertEquals(ocaml.match(/(?<=")\/etc\/[^"]+/g), CERTIFICATE_PLACES);
});

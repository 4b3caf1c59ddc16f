// What both downloaders must do. A client is a program that takes `name=value` arguments and
// prints its outcome, then the progress phases that it saw, without repeats.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { createHash } from "node:crypto";
import type { Box } from "../support/box.ts";
import { CONTENT, DownloadServer, GZIPPED } from "./download_server.ts";

export function hashOf(data: string | Uint8Array, algorithm = "sha256") {
  return createHash(algorithm).update(data).digest("hex");
}

export async function checkContract(t: Deno.TestContext, box: Box, client: string[]) {
  using server = new DownloadServer();
  const { http, https } = server;
  const sha256 = hashOf(CONTENT);
  const via = (from: string, to: string) => `${from}/redirect?to=${encodeURIComponent(to)}`;
  const files = () => [...Deno.readDirSync(box.path("out"))].map(({ name }) => name);

  async function run(url: string, options: object, env: object = {}) {
    const args = Object.entries({ url, ...options }).map((pair) => pair.join("="));
    const result = await box.exec([...client, ...args], {
      env: { SSL_CERT_FILE: server.authority, no_proxy: "127.0.0.1", ...env },
    });
    assertEquals(result.code, 0, result.stderr);
    const [outcome, phases] = result.stdout.split("\n");
    return { outcome, phases };
  }
  const fetches = async (want: RegExp, url: string, options = {}, env = {}) =>
    assertMatch((await run(url, { max: CONTENT.length, ...options }, env)).outcome, want);
  const whole = new RegExp(`^fetched ${sha256}$`);

  /** Downloads over an existing file, which must survive a failure. */
  async function downloads(want: RegExp, url: string, options: object = { sha256 }) {
    box.write({ "out/file": "old" });
    const { outcome, phases } = await run(url, { to: "out/file", ...options });
    assertMatch(outcome, want);
    assertEquals(files(), ["file"]);
    assertEquals(box.read("out/file") === "old", outcome !== "saved");
    return phases;
  }

  await t.step("verifies SHA-256 and SHA3-256 in either case", async () => {
    await downloads(/^saved$/, `${https}/content`, { sha256: sha256.toUpperCase() });
    assertEquals(box.read("out/file"), CONTENT);
    await downloads(/^saved$/, `${https}/chunked`, { sha3: hashOf(CONTENT, "sha3-256") });
    await downloads(/^saved$/, `${https}/empty`, { sha256: hashOf("") });
  });
  await t.step("makes the destination's folders", async () => {
    assertEquals((await run(`${https}/content`, { to: "a/b é/c", sha256 })).outcome, "saved");
    assertEquals(box.read("a/b é/c"), CONTENT);
  });
  await t.step("keeps the bytes as they are stored", async () => {
    await downloads(/^saved$/, `${https}/gzipped`, { sha256: hashOf(GZIPPED) });
  });
  await t.step("a wrong or malformed checksum is a violation", async () => {
    await downloads(/^violation .*SHA3-256/, `${https}/content`, { sha3: sha256 });
    await downloads(/^violation .*"abc"/, `${https}/content`, { sha256: "abc" });
    await run(`${https}/content`, { to: "out/new", sha256: hashOf("") });
    assertEquals(files(), ["file"]);
  });
  await t.step("a bad status, a cut body and a foreign scheme fail", async () => {
    await downloads(/^failed .*404/, `${https}/missing`);
    await downloads(/^failed /, `${https}/truncated`);
    await fetches(/^failed /, `${http}/truncated`, { insecure: 1 });
    await fetches(/^failed .*only https/, http.replace("http", "ftp"));
  });
  await t.step("a message hides the URL's password", async () => {
    const { outcome } = await run(`${https.replace("//", "//me:secret@")}/missing`, { max: 9 });
    assert(outcome.startsWith("failed") && !outcome.includes("secret"), outcome);
  });
  await t.step("the size limit is exact, whether or not the server gives a length", async () => {
    for (const path of ["content", "chunked"]) {
      await fetches(whole, `${https}/${path}`);
      await fetches(/^failed .*larger than 99999/, `${https}/${path}`, { max: 99_999 });
    }
    await fetches(/^failed .*larger/, `${https}/endless`);
  });
  await t.step("http needs the flag, and is not asked without it", async () => {
    server.requests.length = 0;
    await downloads(/^violation /, `${http}/content`);
    assertEquals(server.requests, []);
    await fetches(whole, `${http}/content`, { insecure: 1 });
  });
  await t.step("follows redirects, but not for ever", async () => {
    const phases = await downloads(/^saved$/, via(https, "content"));
    assertEquals(phases, "init init downloading:100000/100000 verify:100000/100000");
    await fetches(whole, via(http, `${https}/content`), { insecure: 1 });
    await downloads(/^failed .*redirects more than 20/, `${https}/loop`);
  });
  await t.step("never leaves https, nor goes to a file, even with the flag", async () => {
    server.requests.length = 0;
    await fetches(/^violation /, via(https, `${http}/content`), { insecure: 1 });
    await fetches(/^violation /, via(http, `file://${box.path("out/file")}`), { insecure: 1 });
    assertEquals(server.requests, ["/redirect", "/redirect"]);
  });
  await t.step("an untrusted certificate is a violation, even with the flag", async () => {
    await fetches(/^violation .*certificate/, `${server.wrongName}/content`, { insecure: 1 });
    await downloads(/^violation .*certificate/, `${server.wrongAuthority}/content`);
    await fetches(/^violation /, `${https}/content`, {}, { SSL_CERT_FILE: undefined });
  });
  await t.step("takes authorities from every file of a folder", async () => {
    box.write({ "trusted/a": "text", "trusted/b": Deno.readFileSync(server.authority) });
    const env = { SSL_CERT_FILE: undefined, SSL_CERT_DIR: box.path("trusted") };
    await fetches(whole, `${https}/content`, {}, env);
    await fetches(/^failed .*SSL_CERT_FILE/, `${https}/content`, {}, { SSL_CERT_FILE: "absent" });
  });
  await t.step("progress can cancel in every phase", async () => {
    for (const cancel of ["init", "downloading", "verify"]) {
      await downloads(/^failed .*cancelled/, `${https}/content`, { sha256, cancel });
    }
  });
  await t.step("the connection timer fails a mute server and spares a slow one", async () => {
    await downloads(/^failed .*no connection/, server.mute, { sha256, connect: 100, time: 60_000 });
    await fetches(whole, `${http}/slow?n=1600`, { insecure: 1, connect: 1500 });
  });
  await t.step("the overall timer shows as a wrong checksum, and never as a part", async () => {
    await downloads(/^violation .*checksum/, `${https}/stalled`, { sha256, time: 300 });
    await downloads(/^violation .*checksum/, server.mute, { sha256, time: 100 });
    await fetches(/^failed /, `${https}/stalled`, { time: 300 });
  });
  await t.step("the overall timer starts anew after a redirect", async () => {
    await fetches(whole, `${http}/dawdle?n=18`, { insecure: 1, time: 1500 });
  });
  await t.step("other work goes on during a transfer", async () => {
    await fetches(whole, `${https}/gate`, { meanwhile: `${https}/open-gate` });
  });
}

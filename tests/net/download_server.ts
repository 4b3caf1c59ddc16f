// A loopback server with its own certificate authority, that misbehaves on request.

import { assert } from "@std/assert";
import { join } from "@std/path";
import { gzipSync } from "node:zlib";

export const CONTENT = "0123456789".repeat(10_000);
export const GZIPPED = gzipSync(CONTENT);

const sleep = (ms: number) => new Promise((resume) => setTimeout(resume, ms));

function makeCertificate(folder: string, name: string, extension: string, signer?: string) {
  const { success, stderr } = new Deno.Command("openssl", {
    cwd: folder,
    args: [
      ..."req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2".split(" "),
      ...["-subj", `/CN=${name}`, "-keyout", `${name}.key`, "-out", `${name}.pem`],
      ...["-addext", extension],
      ...signer ? ["-addext", "basicConstraints=CA:FALSE"] : [],
      ...signer ? ["-CA", `${signer}.pem`, "-CAkey", `${signer}.key`] : [],
    ],
  }).outputSync();
  assert(success, new TextDecoder().decode(stderr));
  const read = (kind: string) => Deno.readTextFileSync(join(folder, `${name}.${kind}`));
  return { cert: read("pem"), key: read("key") };
}

export class DownloadServer {
  /** Holds `authority.pem`, which signs the certificates of `https` and `wrongName`. */
  readonly folder = Deno.makeTempDirSync({ prefix: "dk-authority-" });
  readonly authority = join(this.folder, "authority.pem");
  /** The paths that were asked for. */
  readonly requests: string[] = [];
  /** Further content to serve, by path. */
  readonly files = new Map<string, Uint8Array>();
  readonly http: string;
  readonly https: string;
  readonly wrongName: string;
  readonly wrongAuthority: string;
  /** Never answers the TLS handshake. */
  readonly mute: string;
  readonly #open = new Set<{ close(): void }>();
  readonly #gate = Promise.withResolvers<void>();

  constructor() {
    const here = "subjectAltName=IP:127.0.0.1";
    for (const name of ["authority", "stranger"]) {
      makeCertificate(this.folder, name, "keyUsage=keyCertSign");
    }
    const secure = (name: string, extension: string, signer: string) =>
      this.#listen("https", makeCertificate(this.folder, name, extension, signer));
    this.http = this.#listen("http");
    this.https = secure("good", here, "authority");
    this.wrongName = secure("elsewhere", "subjectAltName=DNS:elsewhere.invalid", "authority");
    this.wrongAuthority = secure("forged", here, "stranger");
    this.mute = this.#listen("https", undefined, () => new Promise(() => {}));
  }

  #listen(scheme: string, keys?: { cert: string; key: string }, serve = this.#serve.bind(this)) {
    const address = { hostname: "127.0.0.1", port: 0 };
    const listener = keys ? Deno.listenTls({ ...address, ...keys }) : Deno.listen(address);
    this.#open.add(listener);
    (async () => {
      for await (const connection of listener) {
        this.#open.add(connection);
        // Clients hang up early in most of these tests.
        serve(connection).catch(() => {}).then(() => this.#close(connection));
      }
    })();
    return `${scheme}://127.0.0.1:${listener.addr.port}`;
  }

  #close(resource: { close(): void }) {
    if (this.#open.delete(resource)) resource.close();
  }

  async #serve(connection: Deno.Conn) {
    const buffer = new Uint8Array(8192);
    const read = async () => {
      return new TextDecoder().decode(buffer.subarray(0, await connection.read(buffer) ?? 0));
    };
    const url = new URL((await read()).split(" ")[1], this.http);
    this.requests.push(url.pathname);
    const send = async (data: string | Uint8Array) => {
      let rest = typeof data === "string" ? new TextEncoder().encode(data) : data;
      while (rest.length > 0) rest = rest.subarray(await connection.write(rest));
    };
    const head = (status: number, ...headers: string[]) =>
      send([`HTTP/1.1 ${status} X`, "Connection: close", ...headers, "", ""].join("\r\n"));
    const sized = (length: number) => head(200, `Content-Length: ${length}`);
    const redirect = (to: string) =>
      head(302, `Location: ${to}`, "Content-Length: 5").then(() => send("moved"));
    const number = Number(url.searchParams.get("n"));
    const file = this.files.get(url.pathname);
    if (file) return sized(file.length).then(() => send(file));
    switch (url.pathname) {
      case "/gate":
        await this.#gate.promise;
        return sized(CONTENT.length).then(() => send(CONTENT));
      case "/open-gate":
        this.#gate.resolve();
        return sized(0);
      case "/content":
        return sized(CONTENT.length).then(() => send(CONTENT));
      case "/empty":
        return sized(0);
      case "/chunked":
        await head(200, "Transfer-Encoding: chunked");
        return send(`${CONTENT.length.toString(16)}\r\n${CONTENT}\r\n0\r\n\r\n`);
      case "/gzipped":
        await head(200, "Content-Encoding: gzip", `Content-Length: ${GZIPPED.length}`);
        return send(GZIPPED);
      case "/truncated":
        return sized(CONTENT.length).then(() => send(CONTENT.slice(0, 500)));
      case "/stalled":
        await sized(CONTENT.length).then(() => send(CONTENT.slice(0, 500)));
        return void await read();
      case "/slow":
        await sized(CONTENT.length).then(() => sleep(number));
        return send(CONTENT);
      case "/endless":
        for (await head(200);;) await send(CONTENT);
      case "/zeros": {
        const megabyte = new Uint8Array(1 << 20);
        await sized(number << 20);
        for (let sent = 0; sent < number; sent++) await send(megabyte);
        return;
      }
      case "/redirect":
        return redirect(url.searchParams.get("to")!);
      case "/dawdle":
        return sleep(100).then(() => redirect(number > 1 ? `/dawdle?n=${number - 1}` : "/content"));
      case "/loop":
        return redirect("/loop");
      default:
        return head(404, "Content-Length: 4").then(() => send("gone"));
    }
  }

  [Symbol.dispose]() {
    for (const resource of this.#open) this.#close(resource);
    Deno.removeSync(this.folder, { recursive: true });
  }
}

/** A loopback web server that notes what it is asked for. */
export class Site implements AsyncDisposable {
  /** Content by path. A function answers for itself. */
  readonly pages = new Map<string, string | Uint8Array | (() => Response)>();
  readonly requests: string[] = [];
  readonly #server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const { pathname } = new URL(request.url);
    this.requests.push(pathname);
    const page = this.pages.get(pathname);
    return typeof page === "function" ? page() : new Response(page, { status: page ? 200 : 404 });
  });
  readonly port = this.#server.addr.port;
  readonly host = `127.0.0.1:${this.port}`;
  readonly url = `http://${this.host}`;

  [Symbol.asyncDispose]() {
    return this.#server.shutdown();
  }
}

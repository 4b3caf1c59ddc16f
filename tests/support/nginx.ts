import { join } from "@std/path";
import { until } from "./box.ts";

/** Debian's nginx as a cache on loopback, set up as the manual says. */
export class Nginx implements AsyncDisposable {
  readonly #process: Deno.ChildProcess;
  readonly #folder: string;
  /** Holds `ac` and `cas`. */
  readonly root: string;
  readonly url: string;

  private constructor(writer?: string) {
    const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 }), { port } = listener.addr;
    listener.close();
    const folder = this.#folder = Deno.makeTempDirSync({ prefix: "dk-nginx-" });
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
    const guard = `limit_except GET { auth_basic dk; auth_basic_user_file ${folder}/users; }`;
    Deno.writeTextFileSync(join(folder, "users"), writer?.replace(":", ":{PLAIN}") ?? "");
    Deno.writeTextFileSync(
      join(folder, "nginx.conf"),
      `daemon off; master_process off; pid pid; events {}
      http {
        access_log off;
        ${temporary.map((name) => `${name}_temp_path ${name};`).join(" ")}
        server {
          listen 127.0.0.1:${port};
          location /cache/ {
            root ${folder};
            dav_methods PUT;
            create_full_put_path on;
            client_max_body_size 1g;
            ${writer ? guard : ""}
          }
        }
      }`,
    );
    // Started by root, it would hand its temporary folders to nobody.
    const user = Deno.uid() === 0 ? ["-g", "user root;"] : [];
    const args = ["-p", folder, "-e", "error.log", "-c", "nginx.conf", ...user];
    this.#process = new Deno.Command("nginx", { args, stdin: "null" }).spawn();
    this.root = join(folder, "cache");
    this.url = `http://127.0.0.1:${port}/cache`;
  }

  /** With a `writer`, given as `name:password`, nobody else may write. */
  static async start(writer?: string) {
    const server = new Nginx(writer);
    const answers = () => fetch(server.url).then((reply) => reply.bytes(), () => false);
    await until(answers, "nginx to listen");
    return server;
  }

  /** The paths of the files under `/ac/` or `/cas/`. */
  files(kind: "ac" | "cas") {
    return [...Deno.readDirSync(join(this.root, kind))].map((f) => join(this.root, kind, f.name));
  }

  async [Symbol.asyncDispose]() {
    this.#process.kill();
    await this.#process.status;
    Deno.removeSync(this.#folder, { recursive: true });
  }
}

// Servers on this machine for shipped programs to reach.

import { Buffer } from "node:buffer";
import { createSocket } from "node:dgram";
import type { Box } from "../support/box.ts";

/** A server whose certificate, `<name>.pem`, signs itself and is only for one `host`. */
export async function serveSecurely(box: Box, name: string, host = "localhost") {
  await box.exec([
    ...`openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${host}`.split(" "),
    ...["-addext", `subjectAltName=DNS:${host}`, "-keyout", `${name}.key`, "-out", `${name}.pem`],
  ]);
  const secrets = { cert: box.read(`${name}.pem`), key: box.read(`${name}.key`) };
  const address = { hostname: "127.0.0.1", port: 0, onListen() {} };
  return Deno.serve({ ...address, ...secrets }, () => new Response("secure"));
}

/**
 * A name server for which every name is 127.0.0.1. resolv.conf cannot name a port, so it takes
 * port 53 of an unusual loopback address, which needs root.
 */
export async function serveNames() {
  const address = `127.53.${crypto.getRandomValues(new Uint8Array(1))[0]}.53`;
  const socket = createSocket("udp4");
  socket.on("message", (query, from) => {
    const question = query.subarray(12, query.indexOf(0, 12) + 5);
    const wantsAddress = question.readUInt16BE(question.length - 4) === 1;
    const header = [...query.subarray(0, 2), 0x81, 0x80, 0, 1, 0, Number(wantsAddress), 0, 0, 0, 0];
    const answer = wantsAddress ? [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, 127, 0, 0, 1] : [];
    socket.send(Buffer.from([...header, ...question, ...answer]), from.port, from.address);
  });
  await new Promise((bound, failed) => socket.on("error", failed).bind(53, address, bound));
  return { address, [Symbol.asyncDispose]: () => new Promise((closed) => socket.close(closed)) };
}

/** A script that prints what each URL among its arguments serves, or "untrusted". */
export const FETCHER = `let fetch url = DkNet_Std.Http.fetch_url ~max_sz:100 (Uri.of_string url)
  let () = List.iter (fun url -> print_endline (try Lwt_main.run (fetch url) with
    | DkNet_Std.Http.DownloadNoncatchableSecurityViolation _ -> "untrusted"))
    (List.tl (Array.to_list Sys.argv))`;

import type { Bundle } from "../bundle.ts";
import browser from "./Browser.ml" with { type: "text" };
import browserInterface from "./Browser.mli" with { type: "text" };
import certificates from "./Certificates.ml" with { type: "text" };
import certificatesInterface from "./Certificates.mli" with { type: "text" };
import eventLoop from "./Event_loop.ml" with { type: "text" };
import eventLoopInterface from "./Event_loop.mli" with { type: "text" };
import checksum from "./Checksum.ml" with { type: "text" };
import checksumInterface from "./Checksum.mli" with { type: "text" };
import http from "./Http.ml" with { type: "text" };
import httpInterface from "./Http.mli" with { type: "text" };
import httpCore from "./Http_.ml" with { type: "text" };
import httpCoreInterface from "./Http_.mli" with { type: "text" };
import transfer from "./Transfer.ml" with { type: "text" };

export default {
  "Browser.ml": browser,
  "Browser.mli": browserInterface,
  "Certificates.ml": certificates,
  "Certificates.mli": certificatesInterface,
  "Event_loop.ml": eventLoop,
  "Event_loop.mli": eventLoopInterface,
  "Checksum.ml": checksum,
  "Checksum.mli": checksumInterface,
  "Http.ml": http,
  "Http.mli": httpInterface,
  "Http_.ml": httpCore,
  "Http_.mli": httpCoreInterface,
  "Transfer.ml": transfer,
} satisfies Bundle;

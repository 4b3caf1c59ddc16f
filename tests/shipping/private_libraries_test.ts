import { assertEquals } from "@std/assert";
import { withPrivateLibraries } from "../../lib/shipping/native/private_libraries.ts";
import { story } from "../support/box.ts";

story("a static library brings what its description says that it needs", {
  "near/pkgconfig/libtls.pc":
    "Libs: -L${libdir} -ltls\r\nRequires.private: libhash >= 3, absent\r\n",
  "near/pkgconfig/libhash.pc":
    "Libs: -lhash -lm\nLibs.private: -l:libnoise.a -pthread\nRequires: libtls",
  "far/pkgconfig/libhash.pc": "Libs: -lhash\nLibs.private: -lhidden",
  "far/pkgconfig/noise.pc": "Libs: -lnoise\nLibs.private: -lrandom",
  "far/pkgconfig/user.pc": "Libs: -luser -ltls",
}, (box) => {
  assertEquals(
    withPrivateLibraries(["tls", "plain"], [box.path("near"), box.path("far"), box.path("none")]),
    ["tls", "plain", "hash", "m", "noise", "random"],
  );
});

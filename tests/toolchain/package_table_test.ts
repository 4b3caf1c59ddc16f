import { assert, assertEquals, assertMatch } from "@std/assert";
import { commandsFor } from "../../lib/toolchain/providers/advice.ts";
import { fits } from "../../lib/toolchain/store/receipt.ts";
import { KNOWN_MODULES, packageForModule } from "../../lib/toolchain/findlib/package_table.ts";
import { rewritersFor } from "../../lib/toolchain/findlib/rewriter_table.ts";
import { debianPackageOf, opamPackagesOf } from "../../lib/toolchain/providers/provider_names.ts";

Deno.test("a module leads to its findlib package, and that to each provider's", () => {
  const names = (module) => {
    const name = packageForModule(module);
    return [name, debianPackageOf(name, "bookworm"), opamPackagesOf(name).join(" ")];
  };
  assertEquals(names("Yojson"), ["yojson", "libyojson-ocaml-dev", "yojson"]);
  assertEquals(names("Lwt_main"), ["lwt.unix", "liblwt-ocaml-dev", "lwt"]);
  assertEquals(names("Curl"), ["curl", "libcurl-ocaml-dev", "curl"]);
  assertEquals(names("Logs_fmt"), ["logs.fmt", "liblogs-ocaml-dev", "logs fmt"]);
  assertEquals(names("Ca_certs"), ["ca-certs", "libca-certs-ocaml-dev", "ca-certs"]);
  assertEquals(names("Tiny_httpd"), ["tiny_httpd", undefined, "tiny_httpd"]);
  assertEquals(names("Http"), ["http", undefined, "http"]);
  for (const other of ["Cart", "List", "constructor", ""]) assert(!packageForModule(other));
  for (const module of KNOWN_MODULES) assertMatch(module, /^[A-Z]\w*$/);
});

Deno.test("syntax asks for each rewriter once, and unknown syntax for none", () => {
  assertEquals(
    rewritersFor(["@deriving", "@deriving.show", "%lwt", "%show", "@inline", "%mine"]),
    ["lwt_ppx", "ppx_deriving.show"],
  );
  assertEquals(rewritersFor(["@deriving", "@default"]), []);
  assertEquals(rewritersFor(["!format"]), ["ppx_custom_printf"]);
  assertEquals(rewritersFor(["@deriving.string"]), ["ppx_string_conv"]);
});

Deno.test("a version fits when it is supported and begins with the wanted numbers", () => {
  for (const wanted of [undefined, "4", "4.14", "4.14.2"]) assert(fits("4.14.2+flambda", wanted));
  for (const wanted of ["4.1", "4.14.1", "5"]) assert(!fits("4.14.2", wanted));
  assert(!fits("4.12.1", undefined));
  assert(!fits("4.08.1", "4.08"));
});

Deno.test("advice is in the words of each system", () => {
  const linux = (release) => commandsFor("linux", release).ocaml;
  assertEquals(linux('ID=pop\nID_LIKE="ubuntu debian"'), "sudo apt-get install ocaml");
  assertMatch(linux('ID="rocky"\nID_LIKE="rhel centos fedora"'), /^sudo dnf install ocaml/);
  assertMatch(linux("ID=alpine"), /^sudo apk add ocaml/);
  assertMatch(linux("ID=manjaro\nID_LIKE=arch"), /^sudo pacman -S ocaml/);
  assertMatch(linux(""), /package manager/);
  assertEquals(commandsFor("darwin").opam, "brew install opam");
  assertMatch(commandsFor("windows").ocaml, /^winget install/);
});

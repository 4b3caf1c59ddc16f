import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import {
  librariesWith,
  libraryFor,
  nearestPackage,
} from "../../lib/toolchain/findlib/debian_index.ts";
import { ppxArgument } from "../../lib/toolchain/findlib/ppx_argument.ts";
import { rewritersFor, unknownDerivers } from "../../lib/toolchain/findlib/rewriter_table.ts";
import { debianPackageOf } from "../../lib/toolchain/providers/provider_names.ts";
import { librariesModule, rewritersModule } from "../../scripts/package_index_tables.ts";

const debianReleasesWith = (name: string) =>
  ["bookworm", "trixie", "forky"].filter((release) => debianPackageOf(name, release));

Deno.test("a module leads to its library if its name points to that library alone", () => {
  const named = ["Psq", "Pcre2", "CCBijection", "Lwt_pqueue", "BatAvlTree", "LNoise", "Zed_edit"];
  assertEquals(named.map(libraryFor), [
    ...["psq", "pcre2", "containers-data", "lwt", "batteries", "linenoise", "zed"],
  ]);
  const generic =
    "Config Util Utils Parser Lexer Types Main Process Trie Shell_fs Cursor Pp Xml_lexer";
  for (const name of [...generic.split(" "), "Yojsn", "Lwt_mian", "constructor", ""]) {
    assertEquals(libraryFor(name), undefined, name);
  }
  assertEquals(librariesWith("Trie"), ["trie"]);
  assert(librariesWith("Big_int_impl").length > 1 && !libraryFor("Big_int_impl"));
});

Deno.test("each release has its own Debian package for a library, or none", () => {
  assertEquals(debianReleasesWith("digestif.c"), ["trixie", "forky"]);
  assertEquals(debianReleasesWith("core"), []);
  assertEquals(debianReleasesWith("ctypes.foreign"), ["bookworm", "forky"]);
  assertEquals(debianPackageOf("macaddr", "trixie"), "libipaddr-ocaml-dev");
  assertEquals(debianPackageOf("digestif", "bookworm"), undefined);
  assertEquals(debianPackageOf("digestif", "noble"), "libdigestif-ocaml-dev");
  assertEquals(debianPackageOf("ocaml-new_thing.sub", "noble"), "libnew-thing-ocaml-dev");
});

Deno.test("a misspelt package gets the nearest name, and a distant or a known one none", () => {
  const names = ["yojsn", "lwtt.unix", "Cmdliner", "tiny-httpd", "acme-words", "yojson", "lwt.x"];
  assertEquals(names.map(nearestPackage), [
    ...["yojson", "lwt.unix", "cmdliner", "tiny_httpd", undefined, undefined, undefined],
  ]);
});

Deno.test("a real package is not taken for a misspelling of a similar one", () => {
  const real = ["ppx_jane", "bindlib", "re2", "ppx_make", "ppx_log"];
  assertEquals(real.filter((name) => nearestPackage(name)), []);
  const typos = ["ppx_jnae", "ppx_lte", "ojson", "lwt_pxx", "ppx_derivng.show"];
  assertEquals(typos.map(nearestPackage), [
    ...["ppx_jane", "ppx_let", "yojson", "lwt_ppx", "ppx_deriving.show"],
  ]);
});

Deno.test("an extension inside another's name asks for the same rewriter", () => {
  assertEquals(rewritersFor(["%lwt.finally", "%derive.iter", "%bind.Option", "%decimal"]), [
    ...["lwt_ppx", "ppx_decimal", "ppx_deriving.iter", "ppx_let"],
  ]);
});

Deno.test("of two rewriters with one syntax, the rest of the source chooses", () => {
  const json = ["@deriving.yojson"];
  assertEquals(rewritersFor(json), ["ppx_deriving_yojson"]);
  assertEquals(rewritersFor(json, { packages: ["ppx_yojson_conv_lib"] }), ["ppx_yojson_conv"]);
  assertEquals(rewritersFor(json, { named: ["ppx_yojson_conv"] }), ["ppx_yojson_conv"]);
  assertEquals(rewritersFor([...json, "%yojson_of"]), ["ppx_yojson_conv"]);
  assertEquals(rewritersFor(["%import"]), ["ppx_import"]);
  assertEquals(rewritersFor(["%import", "%if"]), ["ppx_optcomp"]);
  assertEquals(rewritersFor(["%test", "%lwt"], { named: ["ppx_mine"] }), ["lwt_ppx"]);
});

Deno.test("an unknown deriver comes with the one that may be meant", () => {
  assertEquals(
    unknownDerivers(["@deriving", "@deriving.shw", "@deriving.eq", "@deriving.zebras"]),
    [
      { name: "shw", meant: "show" },
      { name: "zebras", meant: undefined },
    ],
  );
});

Deno.test("a rewriter's command never starts with a quote on Windows", () => {
  const command = ["C:\\my home\\driver.exe", "--as-ppx"];
  assertEquals(ppxArgument(command, "windows"), '@"C:\\my home\\driver.exe" "--as-ppx"');
});

Deno.test("a release without a Contents list borrows the files of the closest version", () => {
  const release = (name, versions, files?) => ({
    name,
    versions: new Map(Object.entries(versions)),
    sources: new Map(Object.keys(versions).map((deb) => [deb, deb[3]])),
    files: files && new Map(Object.entries(files)),
  });
  const releases = [
    release("old", { "liba-ocaml": "1.4-1", "liba-ocaml-dev": "1.4-1" }, {
      "liba-ocaml": ["a/META", "a/ppx/ppx_a.cma"],
      "liba-ocaml-dev": ["a/a.cmi", "a/a__Inner.cmi", "a/.private/hidden.cmi", "a/sub/aSub.cmi"],
    }),
    release("middle", { "liba-ocaml": "1.5-1", "liba-ocaml-dev": "1.5-1", "libb-ocaml-dev": "1" }),
    release(
      "new",
      { "liba-ocaml": "2.0-1", "liba-ocaml-dev": "2.0-1", "liba2-ocaml-dev": "2.0-1" },
      {
        "liba2-ocaml-dev": ["a2/META"],
        "liba-ocaml-dev": ["a/META", "a_lwt/META", "a_lwt/a_lwt.cmi"],
      },
    ),
  ];
  const text = librariesModule(releases);
  assertStringIncludes(
    text,
    "`\na liba-ocaml-dev = =\na2 - liba-ocaml-dev liba2-ocaml-dev\na_lwt - - liba-ocaml-dev\nb - libb-ocaml-dev -\n`",
  );
  assertStringIncludes(text, "`\na A ASub\na_lwt A_lwt\n`");
  assertStringIncludes(text, "No Contents list could be had for middle");
  assertStringIncludes(rewritersModule(releases), "`\na.ppx %a\n`");
});

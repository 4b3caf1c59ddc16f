import { assert, assertEquals, assertNotEquals, assertThrows } from "@std/assert";
import { DkError } from "../../lib/base/errors.ts";
import { stillHolds, Witness } from "../../lib/base/witness.ts";
import { dataVariablesOf } from "../../lib/toolchain/findlib/data_variables.ts";
import { FindlibIndex } from "../../lib/toolchain/findlib/findlib_index.ts";
import { openToolchain } from "../../lib/toolchain/open_toolchain.ts";
import { story } from "../support/box.ts";
import { makePackage, requestFor } from "../support/packages.ts";

async function indexOf(box, roots: Record<string, string>, witness = new Witness()) {
  const { compiler } = await openToolchain(requestFor(box));
  return new FindlibIndex(compiler, { ...requestFor(box), witness }, {
    roots: () => Object.entries(roots).map(([dir, kind]) => ({ dir: box.path(dir), kind })),
    linked: () => [],
  });
}

const namesOf = (packages) => packages.map(({ name }) => name);

story("the compiler's libraries are found without any META file", {}, async (box) => {
  const index = await indexOf(box, {});
  const providers = ["Unix", "Str", "Thread", "Dynlink", "Parsetree", "Toploop", "List", "Nope"];
  assertEquals(providers.map((name) => index.providerOf(name)), [
    ...["unix", "str", "threads", "dynlink", "compiler-libs.common", "compiler-libs.toplevel"],
    ...[undefined, undefined],
  ]);
  assertEquals(namesOf(index.closure(["threads.posix"])), ["unix", "threads", "threads.posix"]);
  assertEquals(index.ownerOf("str.cma"), "str");
  assertEquals(index.ownerOf("ocamlbytecomp.cma"), "compiler-libs.bytecomp");
  assert(!index.has("constructor") && !index.has("../ocaml/unix") && !index.has(""));
});

story(
  "packages that share a folder are told apart by what their archives hold",
  {},
  async (box) => {
    await makePackage(box, "site/duo", { "first.ml": "let v = 1" });
    await makePackage(box, "site/duo", { "second.ml": "let v = First.v" }, { archive: "more" });
    box.write({
      "site/duo/META": `archive(byte)="duo.cma"
      package "more" (requires="duo" archive(byte)="more.cma")
      package "gone" (exists_if="gone.cma")
      package "mt" (archive(byte,mt)="more.cma" archive(native)="absent.cmxa")`,
      "site/broken/META": "what is this",
    });
    const index = await indexOf(box, { site: "machine" });
    assertEquals(["First", "Second"].map((name) => index.providerOf(name)), ["duo", "duo.more"]);
    assertEquals(index.ownerOf("more.cma"), "duo.more");
    assertEquals(namesOf(index.closure(["duo.more"])), ["duo", "duo.more"]);
    assertEquals(namesOf(index.closure(["duo.mt"])), ["unix", "threads", "duo.mt"]);
    assertEquals(index.closure(["duo.mt"]).at(-1).archives.native, []);
    assert(!index.has("duo.gone"));
    assertThrows(() => index.has("broken"), DkError, "Expected");
  },
);

story(
  "a package is usable only with all that it needs, from one kind of build",
  {},
  async (box) => {
    await makePackage(box, "apt/low", { "low.ml": "" });
    await makePackage(box, "opam/low", { "low.ml": "" });
    await makePackage(box, "opam/high", { "high.ml": "" }, { requires: "low unix" });
    box.write({
      "apt/needy/META": 'requires="low absent"',
      "apt/round/META": 'requires="round"',
      "apt/runtime/META": 'archive(byte)="runtime.cma"',
      "apt/runtime/runtime.cma": "",
    });
    const index = await indexOf(box, { apt: "unpacked", opam: "opam" });
    assertEquals(
      ["low", "round", "needy", "runtime", "high"].map((name) => index.lacking(name)),
      [undefined, undefined, "absent", "runtime", "high"],
    );
    assertThrows(() => index.closure(["needy"]), DkError, '"absent", which "needy" needs');
    assert((await indexOf(box, { opam: "opam", apt: "unpacked" })).has("high"));
  },
);

story("an identity follows a package's content and not its place", {}, async (box) => {
  const identity = async (root, witness?) =>
    (await indexOf(box, { [root]: "machine" }, witness)).closure(["one"])[0].identity;
  await makePackage(box, "here/one", { "one.ml": "let v = 1" });
  await box.exec(["cp", "-r", "here", "there"]);
  const witness = new Witness();
  const before = await identity("here", witness);
  assertEquals(await identity("there"), before);
  assert(stillHolds(witness.observations));
  await makePackage(box, "here/one", { "one.ml": "let v = 2" });
  assert(!stillHolds(witness.observations));
  assertNotEquals(await identity("here"), before);
});

story("the witness notices a package that appears in an earlier root", {}, async (box) => {
  await makePackage(box, "late/one", { "one.ml": "" });
  const witness = new Witness();
  assert((await indexOf(box, { early: "machine", late: "machine" }, witness)).has("one"));
  box.write({ "early/one/META": "" });
  assert(!stillHolds(witness.observations));
});

story("a virtual library is followed by the implementation that is named, or its default", {
  "site/hash/META": `package "c" (requires="hash helper" directory="c" archive(byte)="c.cma")
    package "pure" (requires="hash" directory="pure" archive(byte)="pure.cma")`,
  "site/hash/dune-package": `(lang dune 3.17)\n(name hash)
(library\n (name hash)\n (kind normal)\n (virtual)\n (default_implementation hash.c))
(library\n (name hash.c)\n (requires hash helper)\n (implements hash))
(library\n (name hash.pure)\n (implements hash))`,
}, async (box) => {
  for (const name of ["c", "pure"]) await makePackage(box, `site/hash/${name}`, { "hash.ml": "" });
  await makePackage(box, "site/user", { "user.ml": "" }, { requires: "hash" });
  assertEquals((await indexOf(box, { site: "machine" })).lacking("user"), "helper");
  await makePackage(box, "site/helper", { "helper.ml": "" });
  const index = await indexOf(box, { site: "machine" });
  assertEquals(namesOf(index.closure(["user"])), ["hash", "helper", "hash.c", "user"]);
  assertEquals(namesOf(index.closure(["user", "hash.pure"])), ["hash", "hash.pure", "user"]);
});

story("a rewriter is told by its META file, and by its name only while it is absent", {
  "site/quotes/META": 'library_kind="ppx_rewriter"',
  "site/old/META": 'ppx(-ppx_driver)="./ppx.exe"',
}, async (box) => {
  await makePackage(box, "site/ppx_helpers", { "helpers.ml": "" });
  const index = await indexOf(box, { site: "machine" });
  const names = ["quotes", "old", "ppx_helpers", "ppx_absent", "ppxlib.metaquot", "ppx_absent_lib"];
  assertEquals(names.filter((name) => index.isRewriter(name)), [
    ...["quotes", "old", "ppx_absent", "ppxlib.metaquot"],
  ]);
});

story("a name that a package has dropped stands for its new one", {}, async (box) => {
  await makePackage(box, "site/curl_lwt", { "curl_lwt.ml": "" });
  const index = await indexOf(box, { site: "machine" });
  assertEquals(namesOf(index.closure(["curl.lwt"])), ["curl_lwt", "curl.lwt"]);
});

story("Bogue is told where its themes are, if dk installed it", {
  "../home/switch/share/bogue/themes/default/theme.conf": "",
  "own/share/bogue/themes/default/theme.conf": "",
}, (box) => {
  const under = (prefix) =>
    dataVariablesOf([{ name: "bogue", dir: `${prefix}/lib/bogue` }], requestFor(box));
  assertEquals(under(`${box.home}/switch`), { BOGUE_DIR: `${box.home}/switch/share/bogue/themes` });
  assertEquals(under(box.path("own")), {});
});

import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { listIfExists } from "../../lib/base/files.ts";
import { Witness } from "../../lib/base/witness.ts";
import { installCondaPackages } from "../../lib/toolchain/install_tool.ts";
import { sharedStory } from "../bundled/shared_story.ts";
import { assertExportAgrees } from "../generators/dune_check.ts";
import { assertUnderstood } from "../generators/merlin_check.ts";
import { SHOP } from "../generators/shop_project.ts";
import { hashOf } from "../net/download_contract.ts";
import { DownloadServer } from "../net/download_server.ts";
import { type Box, DK, lacks, ROOT } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

/** Dune, where it finds the packages that dk has installed. */
const inToolchain = (dune: string) => [...DK, "Ml.Exec", "--", dune];

async function dune3() {
  const request = {
    dataHome: SHARED_HOME,
    witness: new Witness(),
    offline: false,
    allowInsecureHttp: false,
  };
  return `${await installCondaPackages(["ocaml-dune=3.22"], request)}/bin/dune`;
}

const REWRITTEN = {
  "src/AcmeShop_Std/Color.ml": "type t = Red | Blue [@@deriving show]",
  "src/AcmeShop_Std/Wait.ml": "let v = let%lwt () = Lwt_unix.sleep 0. in Lwt.return Color.Red",
  "src/AcmeShop_Std/Main.ml": `open Tr1Stdlib_V414Io
let __init _ = StdIo.print_endline (Color.show (Lwt_main.run Wait.v))`,
};

/** How each example is run. It gets the box, and gives the entry and the arguments. */
const EXAMPLES: Record<string, (box: Box, server: DownloadServer) => Promise<string[]> | string[]> =
  {
    "hello.ml": () => ["hello.ml"],
    "todo.ml": (box) => (box.env.TERM = "dumb", ["todo.ml", "--help=plain"]),
    "csv_report.ml": (box) => {
      box.write({ "a.csv": "x,y\n1,2\n3,4\n" });
      return ["csv_report.ml", box.path("a.csv"), ":memory:", "SELECT sum(y) FROM data"];
    },
    "install_archive.ml": async (box, server) => {
      box.env.SSL_CERT_FILE = server.authority;
      await box.exec(["tar", "-czf", "tool.tgz", "hello.ml"]);
      server.files.set("/t.tgz", Deno.readFileSync(box.path("tool.tgz")));
      const words = [`${server.https}/t.tgz`, hashOf(server.files.get("/t.tgz")), box.path("tool")];
      await box.dk(["install_archive.ml", ...words]);
      return ["install_archive.ml", ...words];
    },
    site: (box) => {
      box.write({ "note.txt": "Title\nText.\n" });
      return ["--you-dir=site/src", "AcmeSite.Build", box.path("out"), box.path("note.txt")];
    },
    embed: () => ["--you-dir=embed/src", "AcmeShop.Pricing"],
    service: () => ["service/api_test.ml"],
    cppo: () => ["cppo/main.ml"],
    generator: () => ["generator/main.ml"],
    variant: () => ["variant/main.ml"],
  };

if (!lacks("dune", "micromamba", "opam")) {
  Deno.test("every example is exported below", () => {
    const names = listIfExists(join(ROOT, "examples")).map(({ name }) => name);
    assertEquals(names.filter((name) => !(name in EXAMPLES) && !name.endsWith(".md")), []);
  });

  for (const [name, prepare] of Object.entries(EXAMPLES)) {
    sharedStory(`the example ${name} does the same when Dune builds it`, {}, async (box) => {
      using server = new DownloadServer();
      await box.exec(["cp", "-R", `${ROOT}/examples/.`, "."]);
      const words = await prepare(box, server), end = words.findIndex((w) => w[0] !== "-") + 1;
      const [dk, args] = [words.slice(0, end), words.slice(end)];
      await assertExportAgrees(box, { dk, args, dune: inToolchain("dune") });
    });
  }

  sharedStory("Dune 3 builds an export", SHOP, async (box) => {
    await assertExportAgrees(box, { dk: ["AcmeShop.Main"], dune: [await dune3()] });
  });

  sharedStory("Dune 3 builds an export for OCaml 5.3", {
    ...SHOP,
    "dkproject.jsonc": '{ "ocaml": "5.3.0" }',
  }, async (box) => {
    await assertExportAgrees(box, { dk: ["AcmeShop.Main"], dune: inToolchain(await dune3()) });
  });

  sharedStory("rewriters and packages reach Dune, opam and editors", REWRITTEN, async (box) => {
    const dk = ["--recompile-project-name=shop", "AcmeShop.Main"];
    const { moved } = await assertExportAgrees(box, { dk, dune: inToolchain("dune") });
    const lint = ["opam", "lint", "--normalise", `${moved}/shop.opam`];
    const { code, stdout, stderr } = await box.exec(lint, {
      env: { OPAMROOT: `${box.root}/opam` },
    });
    assertEquals(code, 0, stdout + stderr);
    assertMatch(stdout, /"lwt"\s+"lwt_ppx"\s+"ppx_deriving"/);
    assertEquals((await box.dk(["AcmeShop.Main"])).code, 0);
    await assertUnderstood(box, Object.keys(REWRITTEN));
  });
}

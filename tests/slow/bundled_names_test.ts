import { assert, assertEquals, assertMatch } from "@std/assert";
import { BUNDLES } from "../../lib/bundled/manifest.ts";
import { packageForModule } from "../../lib/toolchain/findlib/package_table.ts";
import { sharedStory } from "../bundled/shared_story.ts";

Deno.test("dk knows the package behind every Tr1 name", async () => {
  for (const [id, load] of Object.entries(BUNDLES)) {
    if (!id.startsWith("Tr1") || id.startsWith("Tr1Stdlib")) continue;
    for (const name of (await load()).default["lib__.ml"]?.match(/(?<== )\w+/g) ?? []) {
      assert(packageForModule(name), `${id} names ${name}`);
    }
  }
});

sharedStory("a Tr1 name is the real package, with its types", {
  "main.ml": `let path : Fpath.t = Tr1Fpath_Std.Fpath.v "main.ml"
let uri : Uri.t = Tr1Uri_Std.Uri.of_string "https://host.invalid/a"
let source : Logs.src = Tr1Logs_Std.Logs.Src.create "source"
let _ : unit Cmdliner.Term.t = Tr1Cmdliner_Std.Cmdliner.Term.const ()
let () = Lwt_main.run (Tr1Logs_Lwt.Logs_lwt.debug ~src:source (fun log -> log "unseen"))
let () = assert Tr1SQLite3_Std.Sqlite3.(db_close (db_open ":memory:"))
let () = Printf.printf "%b %s %s"
  (Tr1Bos_Std.Bos.OS.File.exists path = Ok true)
  (Tr1Json_Yojson2.Yojson.Safe.to_string (\`String (Uri.path uri)))
  (Tr1String_Ext.Stringext.replace_all "a-b" ~pattern:"-" ~with_:"+")`,
}, (box) => box.prints('true "/a" a+b', ["main.ml"]));

sharedStory("a name says how to get its package, and works once that is installed", {
  "main.ml": `let () = print_string Tr1TinyHttpd_Std.TinyHttpd.origin`,
  "site-lib/README": "",
  "package/tiny_httpd.ml": `let origin = "installed by hand"`,
  "package/META": `archive(byte) = "tiny_httpd.cma"`,
}, async (box) => {
  box.env.OCAMLPATH = box.path("site-lib");
  await box.fails(123, ["--offline", "main.ml"], [/opam install.* tiny_httpd/]);
  const build = ["ocamlc", "-a", "-o", "tiny_httpd.cma", "tiny_httpd.ml"];
  assertEquals((await box.exec(build, { cwd: "package" })).code, 0);
  Deno.renameSync(box.path("package"), box.path("site-lib/tiny_httpd"));
  await box.prints("installed by hand", ["--offline", "main.ml"]);
});

sharedStory("TerminalCliOptions sets the level and the colour", {
  "main.ml": `module Options = Tr1Logs_Term.TerminalCliOptions
let speak (_ : Options.t) =
  Options.init ();
  List.iter (fun level -> Logs.msg level (fun log -> log "m")) [ App; Error; Info; Debug ]
let short_opts = Option.map ignore (Sys.getenv_opt "SHORT")
let () = exit Cmdliner.(Cmd.eval (Cmd.v (Cmd.info "x") Term.(const speak $ Options.term ?short_opts ())))`,
}, async (box) => {
  await box.prints("m\n", ["--backend=bytecode", "main.ml"]);
  const logs = async (args: string, env = {}) =>
    (await box.dk(["--backend=bytecode", "main.ml", ...args.split(" ")], { env })).stderr;
  assertEquals(await logs("--color=auto"), "[ERROR] m\n[INFO] m\n");
  assertEquals(await logs("--log-level=DEBUG --log-level=error"), "[ERROR] m\n");
  assertEquals(await logs("-l DEBUG", { SHORT: "1" }), "[ERROR] m\n[INFO] m\n[DEBUG] m\n");
  assertEquals(await logs("-q -l DEBUG", { SHORT: "1" }), "");
  assert((await logs("--color=always")).includes("\x1b[31mERROR"));
  await box.fails(124, ["main.ml", "-q"], [/unknown option/]);
  await box.fails(124, ["main.ml", "--log-level=LOUD"], [/LOUD/]);
});

sharedStory("Fpath_Cmdliner turns a bad path into a usage error", {
  "main.ml": `open Tr1Fpath_Cmdliner.Fpath_Cmdliner
let at index kind = Cmdliner.Arg.required (Cmdliner.Arg.pos index (Cmdliner.Arg.some kind) None (Cmdliner.Arg.info []))
let show a b c d = List.iter (Format.printf "%a " Fpath.pp) [ a; b; c; d ]
let term = Cmdliner.Term.(const show $ at 0 fpath $ at 1 file $ at 2 dir $ at 3 non_dir_file)
let () = exit Cmdliner.Cmd.(eval (v (info "x") term))`,
}, async (box) => {
  const good = ["new", ".", ".", "main.ml"];
  await box.prints("new . . main.ml ", ["main.ml", ...good]);
  for (const [index, bad] of ["", "absent", "main.ml", "."].entries()) {
    await box.fails(124, ["main.ml", ...good.with(index, bad)], [/Usage/]);
  }
});

sharedStory("Browser hands the URL to the system's opener as one argument", {
  "main.ml": `let os = if Sys.argv.(1) = "mac" then \`OSX else \`Linux
let () = match DkNet_Std.Browser.open_url ~os (Tr1Uri_Std.Uri.of_string Sys.argv.(2)) with
  | Ok () -> print_string "ok" | Error (\`Msg message) -> print_string message`,
}, async (box) => {
  for (const name of ["xdg-open", "open", "mine"]) {
    box.write({ [`bin/${name}`]: `#!/bin/sh\necho "${name} $# $1" >opened` });
    Deno.chmodSync(box.path(`bin/${name}`), 0o755);
  }
  Object.assign(box.env, { PATH: `${box.path("bin")}:${box.env.PATH}`, BROWSER: undefined });
  const url = "https://host.invalid/a?b=$c&d=e";
  for (const [os, program] of [["linux", "xdg-open"], ["mac", "open"]]) {
    await box.prints("ok", ["main.ml", os, url]);
    assertEquals(box.read("opened"), `${program} 1 ${url}\n`);
  }
  assertMatch((await box.dk(["main.ml", "linux", "--help"])).stdout, /not an http/);
  const command = ["DkNet_Std.Browser", "open", url];
  await box.prints("", command, { env: { BROWSER: "mine" } });
  assertEquals(box.read("opened"), `mine 1 ${url}\n`);
  await box.fails(123, command, [/false ended with status 1/], { env: { BROWSER: "false" } });
  await box.fails(123, command, [/set BROWSER/], { env: { BROWSER: box.path("absent") } });
});

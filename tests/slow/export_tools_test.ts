import { assertEquals, assertMatch } from "@std/assert";
import { sharedStory } from "../bundled/shared_story.ts";
import { assertExportAgrees } from "../generators/dune_check.ts";
import { DK } from "../support/box.ts";
import { Editor } from "../support/editor.ts";

const TOOLED = {
  "dkproject.jsonc": '{ "ocaml": "5.3" }',
  "ast.ml": "type t = Num of int | Add of t * t",
  "parser.mly": `%token <int> NUM
%token PLUS EOF
%start <Ast.t list> main
%%
main: l = separated_list(PLUS, num) EOF { l }
num: n = NUM { Ast.Num n }`,
  "lexer.mll": `rule token = parse
| ['0'-'9'] as c { Parser.NUM (Char.code c - 48) } | '+' { Parser.PLUS } | eof { Parser.EOF }`,
  "compat.cppo.ml":
    "#if OCAML_VERSION >= (5, 0, 0)\nlet major = 5\n#else\nlet major = Gone.n\n#endif\n",
  "flags.mlh": "[%%define loud true]",
  "zip.ml": '[@@@dk { cLibraries = [ "zlib" ] }]\nexternal crc : string -> int = "shop_crc"',
  "zip_stubs.c": `#include <zlib.h>
#include <caml/mlvalues.h>
value shop_crc(value s) { return Val_long(crc32(0, Bytes_val(s), caml_string_length(s)) % 1000); }`,
  "main.ml": `#require "yojson";;
[%%import "flags.mlh"]
[%%if loud] let mark = "!" [%%else] let mark = "." [%%endif]
let terms = Parser.main Lexer.token (Lexing.from_string "1+2")
let () = Printf.printf "%d %d %d%s" (List.length terms) Compat.major (Zip.crc "a") mark`,
};

sharedStory(
  "Menhir, cppo, C libraries and what rewriters read serve every tool",
  TOOLED,
  async (box) => {
    await box.prints("", ["Ml.Exec", "--", "true"]);
    const dune = [...DK, "Ml.Exec", "--", "dune"];
    assertEquals((await assertExportAgrees(box, { dk: ["main.ml"], dune })).stdout, "2 5 907!");

    assertMatch(
      (await box.dk(["Graph", "main.ml"])).stdout,
      /yojson \(package 2[\d.]+, from debian:/,
    );
    const { components } = JSON.parse((await box.dk(["SBOM", "main.ml"])).stdout);
    const part = (name: string) => components.find((each) => each.name === name);
    assertMatch(part("zlib").version, /^1\.\d/);
    assertMatch(
      part("yojson").properties.map(({ value }) => value).join(" "),
      /^package debian:trixie pkg:deb\/debian\/libyojson-ocaml(-dev)?@2\S+\?distro=trixie$/,
    );

    await box.prints("", ["Doc"]);
    assertMatch(box.read("target/doc/work/Parser/index.html"), /Ast\.t<\/a> list/);
    assertMatch(box.read("target/doc/work/Compat/index.html"), /major/);

    await using editor = await Editor.start(box);
    for (const name of ["main.ml", "compat.cppo.ml", "parser.mly"]) await editor.sees(name, []);
    assertMatch(await editor.hover("main.ml", "let |terms"), /Ast\.t list/);
    assertEquals(await editor.places("definition", "main.ml", ".|major"), ["compat.cppo.ml:2:4"]);
    assertEquals(await editor.places("definition", "main.ml", "Parser.|main"), ["parser.mly:5:0"]);
    assertEquals(await editor.places("definition", "main.ml", "Lexer.|token"), ["lexer.mll:1:5"]);
    await editor.type("parser.mly", TOOLED["parser.mly"].replace("Ast.Num n", "Ast.Num ()"));
    await editor.sees("parser.mly", [/^6:0 error .*unit/]);
  },
);

// Grammars that need Menhir, which dk installs.

import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { type Box, story } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

const LEXER = `rule token = parse ['0'-'9']+ as n { Parser.INT (int_of_string n) }
  | '+' { Parser.PLUS } | eof { Parser.EOF }`;
const TOKENS = "%token <int> INT\n%token PLUS EOF\n";

function withMenhir(name: string, files: Record<string, string>, body: (box: Box) => unknown) {
  story(name, files, (box) => {
    box.env.DKCODER_DATA_HOME = SHARED_HOME;
    return body(box);
  });
}

withMenhir("types are inferred from other modules, and mistakes are in the grammar's lines", {
  "lib/ast.ml": "type term = { n : int; at : int } type t = Sum of term list",
  "lib/make.ml": "let term n at = { Ast.n; at }",
  "lib/lexer.mll": LEXER,
  "lib/parser.mly": `%{ open Ast %}\n${TOKENS}%start <t> main\n%%
main: terms = separated_nonempty_list(PLUS, term) EOF { Sum terms }
term: n = INT { Make.term n $startofs }\n`,
  "bin/main.ml": `let (Ast.Sum terms) = Parser.main Lexer.token (Lexing.from_string "1+20")
    let () = List.iter (fun { Ast.n; at } -> Printf.printf "%d@%d " n at) terms`,
}, async (box) => {
  for (const backend of ["bytecode", "native"]) {
    await box.prints("1@0 20@2 ", [`--backend=${backend}`, "bin/main.ml"]);
  }
  const grammar = box.read("lib/parser.mly");
  box.write({ "lib/make.ml": "let term n at = n + at" });
  const { stderr } = await box.fails(123, ["bin/main.ml"], [
    /File "lib\/parser\.mly", line [67]/,
    /^[67] \| /m,
  ]);
  assertEquals(stderr.match(/^Error/gm)?.length, 1);
  box.write({ "lib/parser.mly": grammar.replace("term: n = INT", "term: n = NUMBER") });
  await box.fails(123, ["bin/main.ml"], [
    /File "lib\/parser\.mly", line 7/,
    /NUMBER/,
    /Menhir refuses/,
  ]);
});

const PLAIN = `${TOKENS}%start main\n%type <int> main\n%%\n`;
const parse = (text: string) => `Parser.main Lexer.token (Lexing.from_string "${text}")`;

withMenhir("a grammar that ocamlyacc accepts goes to Menhir only if something needs that", {
  "lexer.mll": LEXER,
  "parser.mly":
    `${PLAIN}main: INT PLUS INT EOF { (* $startpos *) ignore "$loc"; Parsing.rhs_start 3 };`,
  "main.ml": `let () = print_int (${parse("10+2")})`,
}, async (box) => {
  await box.prints("3", ["main.ml"]);
  box.write({ "parser.mly": `${PLAIN}main: INT PLUS INT EOF { $endpos.Lexing.pos_cnum };` });
  await box.prints("4", ["main.ml"]);
  box.write({
    "parser.mly": `${PLAIN}main: INT EOF { $1 };`,
    "main.ml": `let () = print_int (try ${parse("+")} with Parser.Error -> -1)`,
  });
  await box.prints("-1", ["main.ml"]);
  box.write({
    "main.ml": `module I = Parser.MenhirInterpreter
      let buffer = Lexing.from_string "7"
      let supplier = I.lexer_lexbuf_to_supplier Lexer.token buffer
      let () = print_int (I.loop supplier (Parser.Incremental.main buffer.lex_curr_p))`,
  });
  await box.prints("7", ["main.ml"]);
});

withMenhir("conflicts are warnings of the grammar", {
  "lexer.mll": LEXER,
  "parser.mly": `${TOKENS}%start <int> main\n%%\nmain: e = sum EOF { e }
    sum: n = INT { n } | a = sum PLUS b = sum { a + b }`,
  "main.ml": `let () = print_int (${parse("1+2+3")})`,
}, async (box) => {
  await box.prints("6", ["main.ml"]);
  const { stderr } = await box.fails(123, ["--fatal-warnings", "main.ml"], [/shift\/reduce/]);
  assertMatch(stderr, /^File "parser\.mly", line 1/m);
  assertNotMatch(stderr, /ZzZz/);
});

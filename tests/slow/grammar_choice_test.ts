import { sharedStory } from "../bundled/shared_story.ts";

const RUN = 'Parser.main Lexer.token (Lexing.from_string "aa")';

sharedStory("a module that names what only Menhir gives sends a plain grammar to Menhir", {
  "lib/parser.mly": "%token A EOF\n%start main\n%type <int> main\n%%\nmain: A EOF { 1 };",
  "lib/lexer.mll": "rule token = parse 'a' { Parser.A } | eof { Parser.EOF }",
  "bin/yacc.ml": `open Parser let () = match Ok (${RUN}) with
    | Ok _ | Error _ -> () | exception Parsing.Parse_error -> print_string "yacc"`,
  "bin/named.ml": `let () = try print_int (${RUN}) with Parser.Error -> print_string "menhir"`,
  "bin/opened.ml":
    `open Parser let () = try print_int (${RUN}) with Error -> print_string "menhir"`,
  "bin/steps.ml": `module I = Parser.MenhirInterpreter
    let () = match Parser.Incremental.main Lexing.dummy_pos with
      I.InputNeeded _ -> print_string "waits" | _ -> ()`,
}, async (box) => {
  await box.prints("yacc", ["bin/yacc.ml"]);
  await box.prints("menhir", ["bin/named.ml"]);
  await box.prints("menhir", ["bin/opened.ml"]);
  await box.prints("waits", ["bin/steps.ml"]);
});

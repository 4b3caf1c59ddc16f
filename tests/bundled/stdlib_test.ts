import { assert } from "@std/assert";
import { story } from "../support/box.ts";

const read = (name: string) => Deno.readTextFileSync(new URL(name, import.meta.url));

story("the compiler on PATH behaves as 4.14.2 does", {
  "main.ml": read("stdlib_414.ml"),
}, (box) => box.prints(read("stdlib_414.txt"), ["--offline", "main.ml"]));

story("the Tr1 names have the standard types and 4.14's members", {
  "main.ml": `open Tr1Stdlib_V414Base
open Tr1Stdlib_V414CRuntime
module Names = Set.Make (String)
let out : Out_channel.t = Tr1Stdlib_V414Io.StdIo.stdout
let table : (int, int) Stdlib.Hashtbl.t = Hashtbl.create 1
let decode : Stdlib.Uchar.utf_decode = String.get_utf_8_uchar "é" 0
let () = Tr1Stdlib_V414Extras.StdExit.at_exit (fun () -> Out_channel.output_string out "!")
let () = Printf.printf "%d %d %d %b" (Uchar.utf_decode_length decode) (Hashtbl.length table)
  (Stream.next (Stream.of_list [ Seq.length (Names.to_seq (Names.singleton "a")) ])) (Unix.getpid () > 0)
let () = StdExit.exit 0`,
}, (box) => box.prints("2 0 1 true!", ["--offline", "main.ml"]));

story("an alias in open__.ml has 4.14's members in every file", {
  "src/AcmeText_Std/open__.ml": `module String = Tr1Stdlib_V414Base.String
module Uchar = Tr1Stdlib_V414Base.Uchar
module In_channel = Tr1Stdlib_V414CRuntime.In_channel`,
  "src/AcmeText_Std/Main.ml": `let text = In_channel.input_all stdin
let () = print_int (Uchar.utf_decode_length (String.get_utf_8_uchar text 0))`,
}, (box) => box.prints("3", ["--offline", "AcmeText.Main"], { stdin: "€" }));

story("a functor sees one String under both names", {
  "names.ml": `let all = let module S = Set.Make (Tr1Stdlib_V414Base.String) in S.singleton "a"`,
  "main.ml": `module S = Set.Make (String) let () = print_int (S.cardinal Names.all)`,
}, (box) => box.prints("1", ["--offline", "main.ml"]));

story("a script pays only for the members that it uses", {
  "main.ml": `open Tr1Stdlib_V414Base open Tr1Stdlib_V414CRuntime open Tr1Stdlib_V414Extras
open Tr1Tezt_C
let () = Printf.printf "%d" (List.length [ 1 ])`,
}, async (box) => {
  const { stderr } = await box.prints("1", ["--offline", "--explain", "main.ml"]);
  assert(/compile main\.ml/.test(stderr) && !/Tr1|DkCompat/.test(stderr), stderr);
});

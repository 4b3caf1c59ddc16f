type token =
  | Kwd of string
  | Ident of string
  | Int of int
  | Float of float
  | String of string
  | Char of char

let fail () = raise (Stream.Error "")
let among chars char = Stdlib.String.contains chars char
let text char = Stdlib.String.make 1 char
let is_digit = function '0' .. '9' -> true | _ -> false
let is_letter = function 'A' .. 'Z' | 'a' .. 'z' | '_' | '\192' .. '\255' -> true | _ -> false
let is_in_name char = is_letter char || is_digit char || char = '\''
let is_symbol = among "!%&$#+-/:<=>?@\\~^|*"
let next_is test input = Option.fold (Stream.peek input) ~none:false ~some:test
let accept char input = next_is (( = ) char) input && (Stream.junk input; true)
let one_of chars input = if next_is (among chars) input then text (Stream.next input) else ""
let required input = try Stream.next input with Stream.Failure -> fail ()

let span test input =
  let found = Buffer.create 16 in
  while next_is test input do
    Buffer.add_char found (Stream.next input)
  done;
  Buffer.contents found

let number start input =
  let whole = start ^ span is_digit input in
  let fraction = if accept '.' input then "." ^ span is_digit input else "" in
  let exponent =
    if one_of "eE" input = "" then ""
    else
      let sign = one_of "+-" input in
      "E" ^ sign ^ span is_digit input
  in
  if fraction ^ exponent = "" then Int (int_of_string whole)
  else Float (float_of_string (whole ^ fraction ^ exponent))

let unescape input = function
  | '\\' -> (
      match required input with
      | 'n' -> '\n'
      | 'r' -> '\r'
      | 't' -> '\t'
      | '0' .. '9' as hundreds ->
          let digit () = if next_is is_digit input then text (Stream.next input) else fail () in
          let tens = digit () in
          Stdlib.Char.chr (int_of_string (text hundreds ^ tens ^ digit ()))
      | char -> char)
  | char -> char

let quoted input =
  let found = Buffer.create 16 in
  while not (accept '"' input) do
    Buffer.add_char found (unescape input (Stream.next input))
  done;
  Buffer.contents found

let rec skip_comment depth input =
  if depth > 0 then
    match Stream.next input with
    | '(' when accept '*' input -> skip_comment (depth + 1) input
    | '*' when accept ')' input -> skip_comment (depth - 1) input
    | _ -> skip_comment depth input

let make_lexer keywords input =
  let word name = if List.mem name keywords then Kwd name else Ident name in
  let rec token () = if Stream.peek input = None then None else starting (Stream.next input)
  and starting = function
    | ' ' | '\n' | '\r' | '\t' | '\026' | '\012' -> token ()
    | '(' when accept '*' input ->
        skip_comment 1 input;
        token ()
    | '"' -> Some (String (quoted input))
    | '\'' ->
        let char = unescape input (required input) in
        if accept '\'' input then Some (Char char) else fail ()
    | first when is_digit first || (first = '-' && next_is is_digit input) ->
        Some (number (text first) input)
    | first when is_letter first -> Some (word (text first ^ span is_in_name input))
    | first when is_symbol first -> Some (word (text first ^ span is_symbol input))
    | other when List.mem (text other) keywords -> Some (Kwd (text other))
    | other -> raise (Stream.Error ("Illegal character " ^ text other))
  in
  Stream.from (fun _ -> token ())

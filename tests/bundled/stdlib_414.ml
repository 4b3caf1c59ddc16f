(* Prints what the parts of OCaml 4.14's standard library do that 4.13 or 5.x lack. Every compiler
   must print stdlib_414.txt, which is the output under 4.14.2. *)

[@@@alert "-deprecated-old_ephemeron_api"]

let say name format = Printf.printf ("%s: " ^^ format ^^ "\n") name
let ints list = String.concat "," (List.map string_of_int list)
let option show = function None -> "None" | Some x -> "Some " ^ show x
let quoted = Printf.sprintf "%S"

let outcome f =
  try f () with
  | Invalid_argument _ -> "Invalid_argument"
  | Sys_error _ -> "Sys_error"
  | Seq.Forced_twice -> "Forced_twice"
  | Stream.Failure -> "Stream.Failure"
  | Stream.Error message -> "Stream.Error " ^ message

let digest name fill =
  let all = Buffer.create 16 in
  fill all;
  say name "%s" (Digest.to_hex (Digest.string (Buffer.contents all)))

let decoded d =
  Printf.sprintf "%b/%d/%x" (Uchar.utf_decode_is_valid d) (Uchar.utf_decode_length d)
    (Uchar.to_int (Uchar.utf_decode_uchar d))

(* Every string of up to four bytes that lie at the edge of some range. *)
let rec edge_strings length f =
  let edges = "\x00\x7f\x80\x8f\x90\x9f\xa0\xbf\xc1\xc2\xd8\xdb\xdc\xdf\xe0\xed\xef\xf0\xf4\xf5" in
  f "";
  if length > 0 then
    String.iter (fun c -> edge_strings (length - 1) (fun rest -> f (String.make 1 c ^ rest))) edges

let utf () =
  let decoder name get is_valid =
    digest name (fun all ->
        edge_strings 4 (fun text ->
            Buffer.add_string all (outcome (fun () -> decoded (get text 0)));
            Buffer.add_string all (string_of_bool (is_valid text))));
    say name "%s %s" (outcome (fun () -> decoded (get "ab" 2))) (outcome (fun () -> decoded (get "ab" (-1))))
  in
  decoder "get 8" String.get_utf_8_uchar String.is_valid_utf_8;
  decoder "get 16be" String.get_utf_16be_uchar StringLabels.is_valid_utf_16be;
  decoder "get 16le" StdLabels.String.get_utf_16le_uchar String.is_valid_utf_16le;
  let codes = [ 0; 0x7f; 0x80; 0x7ff; 0x800; 0xd7ff; 0xe000; 0xffff; 0x10000; 0x1f42b; 0x10ffff ] in
  let chars = List.map Uchar.of_int codes in
  let encoder name set get =
    digest name (fun all ->
        chars |> List.iter (fun char ->
            for at = 0 to 4 do
              let bytes = Bytes.make 5 '.' in
              let count = set bytes at char in
              Printf.bprintf all "%d %s %s" count (Bytes.to_string bytes) (decoded (get bytes at))
            done));
    say name "%s" (outcome (fun () -> string_of_int (set (Bytes.create 2) 2 Uchar.min)))
  in
  encoder "set 8" Bytes.set_utf_8_uchar Bytes.get_utf_8_uchar;
  encoder "set 16be" Bytes.set_utf_16be_uchar BytesLabels.get_utf_16be_uchar;
  encoder "set 16le" Bytes.set_utf_16le_uchar Bytes.get_utf_16le_uchar;
  say "lengths" "%s %s" (ints (List.map Uchar.utf_8_byte_length chars)) (ints (List.map Uchar.utf_16_byte_length chars));
  say "decodes" "%s %s" (decoded (Uchar.utf_decode 4 Uchar.max)) (decoded (Uchar.utf_decode_invalid 3));
  digest "latin-1" (fun all ->
      let text = String.init 256 Char.chr in
      List.iter (fun f -> Buffer.add_string all (f text ^ f "\xe9T\xc9" ^ f "\xc9t" ^ f ""))
        [ String.lowercase; String.uppercase; String.capitalize; String.uncapitalize; String.map Char.uppercase ];
      Buffer.add_bytes all (Bytes.lowercase (Bytes.of_string text)))

let channels () =
  let path = Filename.temp_file "stdlib" ".txt" in
  let content () = In_channel.with_open_bin path In_channel.input_all in
  Out_channel.with_open_bin path (fun (out : out_channel) ->
      Out_channel.output_string out "one\n";
      say "buffered" "%b %S" (Out_channel.is_buffered out) (content ());
      Out_channel.set_buffered out false;
      Out_channel.output_char out 't';
      Out_channel.output_byte out (256 + 119);
      say "unbuffered" "%b %b %S" (Out_channel.is_buffered out) (Out_channel.is_buffered stdout) (content ());
      Out_channel.set_buffered out true;
      Out_channel.output_substring out "no\n" 1 2;
      Out_channel.output out (Bytes.of_string "xyz") 0 2;
      say "position" "%Ld %S" (Out_channel.pos out) (content ());
      Out_channel.seek out 0L;
      Out_channel.output_bytes out (Bytes.of_string "O"));
  Out_channel.with_open_gen [ Open_append ] 0 path (fun out -> output_string out "!");
  In_channel.with_open_text path (fun (input : in_channel) ->
      for _ = 1 to 4 do say "line" "%s" (option quoted (In_channel.input_line input)) done;
      say "end" "%s %Ld" (option Char.escaped (In_channel.input_char input)) (In_channel.length input);
      In_channel.seek input 4L;
      say "byte" "%s" (option string_of_int (In_channel.input_byte input));
      say "exact" "%s" (option quoted (In_channel.really_input_string input 2));
      say "short" "%b" (In_channel.really_input input (Bytes.create 99) 0 99 = None));
  let escaped = ref stdin in
  (try In_channel.with_open_bin path (fun input -> escaped := input; raise Exit) with Exit -> ());
  say "closed" "%s" (outcome (fun () -> In_channel.input_all !escaped));
  say "from channel" "%d" (In_channel.with_open_bin path (fun c -> List.length (Stream.npeek 99 (Stream.of_channel c))));
  Out_channel.with_open_text path (fun out -> Out_channel.output_string out (String.make 200_001 'x'));
  say "large" "%d" (String.length (content ()));
  Sys.remove path

(* Each line gives a result and which elements were forced for it. *)
let sequences () =
  let forced = Buffer.create 16 in
  let rec traced name list () =
    Buffer.add_string forced name;
    match list with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, traced name rest)
  in
  let a = traced "a" [ 1; 1; 4; 6 ] and b = traced "b" [ 1; 3; 5 ] and small x = x < 4 in
  let check name f =
    Buffer.clear forced;
    let result = outcome f in
    let count c = String.length (String.concat "" (String.split_on_char c (Buffer.contents forced))) in
    say name "%s (%d %d)" result (count 'b') (count 'a')
  in
  let show seq = ints (List.of_seq (Seq.take 12 seq)) in
  let seq name f = check name (fun () -> show (f ())) in
  let bool name f = check name (fun () -> string_of_bool (f ())) in
  let int name f = check name (fun () -> string_of_int (f ())) in
  let rows name f = check name (fun () -> String.concat ";" (List.of_seq (Seq.map show (f ())))) in
  let both (left, right) = List.to_seq [ left; right ] and pair (x, y) = (10 * x) + y in
  bool "is_empty" (fun () -> Seq.is_empty a);
  int "uncons" (fun () -> fst (Option.get (Seq.uncons b)));
  int "length" (fun () -> Seq.length a);
  int "iteri" (fun () -> let n = ref 0 in Seq.iteri (fun i x -> n := !n + (i * x)) a; !n);
  int "fold_lefti" (fun () -> Seq.fold_lefti (fun n i x -> (3 * n) + i - x) 1 a);
  bool "for_all" (fun () -> Seq.for_all small a);
  bool "exists" (fun () -> Seq.exists small a);
  bool "find" (fun () -> Seq.find (( < ) 1) a = Some 4);
  bool "find_map" (fun () -> Seq.find_map (fun x -> if x > 9 then Some x else None) a = None);
  int "iter2" (fun () -> let n = ref 0 in Seq.iter2 (fun x y -> n := !n + x - y) a b; !n);
  int "fold_left2" (fun () -> Seq.fold_left2 (fun n x y -> (2 * n) + x - y) 0 b a);
  bool "for_all2" (fun () -> Seq.for_all2 ( = ) a b);
  bool "exists2" (fun () -> Seq.exists2 ( > ) a b);
  bool "equal" (fun () -> Seq.equal ( = ) a a && not (Seq.equal (fun _ _ -> true) a b));
  int "compare" (fun () -> pair (Seq.compare ( - ) a b, Seq.compare (fun _ _ -> 0) a b));
  seq "init" (fun () -> Seq.init 3 succ);
  seq "init -1" (fun () -> Seq.init (-1) succ);
  seq "repeat" (fun () -> Seq.repeat 7);
  seq "forever" (fun () -> let n = ref 0 in Seq.forever (fun () -> incr n; !n));
  seq "cycle" (fun () -> Seq.append (Seq.cycle Seq.empty) (Seq.cycle b));
  seq "iterate" (fun () -> Seq.iterate (fun x -> Buffer.add_char forced 'a'; 2 * x) 1);
  seq "mapi" (fun () -> Seq.mapi ( - ) a);
  seq "scan" (fun () -> Seq.take 3 (Seq.scan ( - ) 9 a));
  seq "take" (fun () -> Seq.take 2 a);
  seq "take -1" (fun () -> Seq.take (-1) a);
  seq "drop" (fun () -> Seq.append (Seq.drop 2 a) (Seq.drop 9 b));
  seq "take_while" (fun () -> Seq.take_while small a);
  seq "drop_while" (fun () -> Seq.drop_while small a);
  rows "group" (fun () -> Seq.group ( = ) a);
  seq "memoize" (fun () -> let m = Seq.memoize a in Seq.append m m);
  seq "once" (fun () -> let m = Seq.once a in Seq.append m m);
  rows "transpose" (fun () -> Seq.transpose (both (List.to_seq [ 1; 2 ], Seq.init 3 Int.neg)));
  seq "zip" (fun () -> Seq.map pair (Seq.zip a b));
  seq "map2" (fun () -> Seq.map2 ( - ) b a);
  seq "interleave" (fun () -> Seq.interleave a b);
  seq "sorted_merge" (fun () -> Seq.sorted_merge (fun x y -> (x / 2) - (y / 2)) a b);
  check "product" (fun () -> let all = show (Seq.map pair (Seq.product a b)) in Buffer.clear forced; all);
  seq "map_product" (fun () -> Seq.map_product (fun x y -> pair (x, y)) (Seq.ints 1) (Seq.ints 1));
  rows "unzip" (fun () -> both (Seq.unzip (Seq.zip a b)));
  rows "partition" (fun () -> both (Seq.partition small a));
  rows "partition_map" (fun () -> both (Seq.partition_map (fun x -> if small x then Either.Left x else Right (-x)) a));
  seq "dispenser" (fun () -> Seq.of_dispenser (Seq.to_dispenser b));
  int "long" (fun () -> Seq.length (Seq.drop 100_000 (Seq.init 300_000 Fun.id)))

let streams () =
  let asked = ref [] in
  let stream = Stream.from (fun i -> asked := i :: !asked; if i < 4 then Some (10 * i) else None) in
  say "peek" "%s" (option string_of_int (Stream.peek stream));
  Stream.junk stream;
  say "next" "%d" (Stream.next stream);
  say "count" "%d %s" (Stream.count stream) (outcome (fun () -> Stream.empty stream; "empty"));
  Stream.iter (say "iter" "%d") stream;
  say "ended" "%s" (outcome (fun () -> string_of_int (Stream.next stream)));
  say "asked" "%s" (ints (List.rev !asked));
  let list = Stream.of_list [ 1; 2; 3 ] in
  say "npeek" "%s|%s|%s" (ints (Stream.npeek 2 list)) (ints (Stream.npeek 9 list)) (ints (Stream.npeek (-1) list));
  say "bytes" "%c" (Stream.next (Stream.of_bytes (Bytes.of_string "b")));
  let token : Genlex.token -> string = function
    | Kwd word -> "K" ^ word
    | Ident word -> "I" ^ word
    | Int n -> string_of_int n
    | Float x -> string_of_float x
    | String text -> quoted text
    | Char c -> Printf.sprintf "%C" c
  in
  let lex text = Genlex.make_lexer [ "let"; "+"; "("; ")" ] (Stream.of_string text) in
  [ {|let x' = (1+ -2.5e-1) (* a (* b *) *) -> "s\n\065" '\t' 3. 4E2 - a_1|}; "a ; b"; {|"open|}; "(* open"; "'ab'" ]
  |> List.iter (fun text ->
         say "tokens" "%s" (outcome (fun () -> String.concat " " (List.map token (Stream.npeek 99 (lex text))))))

let others () =
  let release = Sys.ocaml_release in
  let version = Printf.sprintf "%d.%d.%d" release.major release.minor release.patchlevel in
  say "release" "%b %b" (String.starts_with ~prefix:version Sys.ocaml_version) Sys.development_version;
  let state = Random.State.make [| 1 |] in
  let every_bit draw = List.fold_left Int64.logor 0L (List.init 200 (fun _ -> draw ())) in
  say "random" "%Lx %Lx %Lx" (every_bit Random.bits64)
    (every_bit (fun () -> Int64.logand 0xFFFF_FFFFL (Int64.of_int32 (Random.State.bits32 state))))
    (every_bit (fun () -> Int64.of_nativeint (Random.nativebits ())));
  let k = ref 1 and twin = ref 1 and show = option Fun.id in
  let one = Ephemeron.K1.make k "one" and two = Ephemeron.K2.make k twin "two" in
  let many = Ephemeron.Kn.make [| k; twin |] "many" in
  say "K1" "%s %s" (show (Ephemeron.K1.query one k)) (show (Ephemeron.K1.query one twin));
  say "K2" "%s %s" (show (Ephemeron.K2.query two k twin)) (show (Ephemeron.K2.query two twin k));
  say "Kn" "%s %s" (show (Ephemeron.Kn.query many [| k; twin |])) (show (Ephemeron.Kn.query many [| k |]));
  let bucket = Ephemeron.K1.Bucket.make () in
  List.iter (Ephemeron.K1.Bucket.add bucket k) [ "old"; "new" ];
  Ephemeron.K1.Bucket.remove bucket k;
  say "bucket" "%s %d" (show (Ephemeron.K1.Bucket.find bucket k)) (Ephemeron.K1.Bucket.length bucket);
  say "pervasives" "%d" (Pervasives.compare !k !twin)

let () = List.iter (fun part -> part ()) [ utf; channels; sequences; streams; others ]

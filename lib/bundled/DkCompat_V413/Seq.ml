(* As in 4.14, nothing is forced before it is needed, and a function of two sequences does not
   force the second once the first has ended. *)

include Stdlib.Seq

exception Forced_twice

let uncons seq = match seq () with Nil -> None | Cons (x, rest) -> Some (x, rest)
let is_empty seq = Option.is_none (uncons seq)
let length seq = fold_left (fun count _ -> count + 1) 0 seq

let fold_lefti f start seq =
  fst (fold_left (fun (total, i) x -> (f total i x, i + 1)) (start, 0) seq)

let iteri f seq = fold_lefti (fun () i x -> f i x) () seq

let rec find_map f seq =
  match seq () with
  | Nil -> None
  | Cons (x, rest) -> ( match f x with None -> find_map f rest | found -> found)

let find test seq = find_map (fun x -> if test x then Some x else None) seq
let exists test seq = Option.is_some (find test seq)
let for_all test seq = not (exists (fun x -> not (test x)) seq)

let rec map2 f left right () =
  match left () with
  | Nil -> Nil
  | Cons (x, xs) -> ( match right () with Nil -> Nil | Cons (y, ys) -> Cons (f x y, map2 f xs ys))

let zip left right = map2 (fun x y -> (x, y)) left right
let iter2 f left right = iter (fun (x, y) -> f x y) (zip left right)

let fold_left2 f start left right =
  fold_left (fun total (x, y) -> f total x y) start (zip left right)

let for_all2 test left right = for_all Fun.id (map2 test left right)
let exists2 test left right = exists Fun.id (map2 test left right)

let rec compare order left right =
  match (left (), right ()) with
  | Nil, Nil -> 0
  | Nil, Cons _ -> -1
  | Cons _, Nil -> 1
  | Cons (x, xs), Cons (y, ys) -> ( match order x y with 0 -> compare order xs ys | sign -> sign)

let equal same left right = compare (fun x y -> if same x y then 0 else 1) left right = 0
let rec ints first () = Cons (first, ints (first + 1))

let init count f =
  if count < 0 then invalid_arg "Seq.init";
  unfold (fun i -> if i < count then Some (f i, i + 1) else None) 0

let rec repeat x () = Cons (x, repeat x)
let rec forever f () = Cons (f (), forever f)

let cycle seq () =
  let rec again () = append seq again () in
  match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, append rest again)

let rec iterate f x () = Cons (x, fun () -> iterate f (f x) ())
let mapi f seq = map2 f (ints 0) seq

let rec scan f total seq () =
  let later () = match seq () with Nil -> Nil | Cons (x, rest) -> scan f (f total x) rest () in
  Cons (total, later)

let take count seq =
  if count < 0 then invalid_arg "Seq.take";
  map2 (fun () x -> x) (init count ignore) seq

let drop count seq =
  if count < 0 then invalid_arg "Seq.drop";
  let rec skip count seq =
    match seq () with Cons (_, rest) when count > 0 -> skip (count - 1) rest | node -> node
  in
  fun () -> skip count seq

let rec take_while test seq () =
  match seq () with Cons (x, rest) when test x -> Cons (x, take_while test rest) | _ -> Nil

let rec drop_while test seq () =
  match seq () with Cons (x, rest) when test x -> drop_while test rest () | node -> node

let rec group same seq () =
  match seq () with
  | Nil -> Nil
  | Cons (x, rest) ->
      Cons (cons x (take_while (same x) rest), group same (drop_while (same x) rest))

let rec memoize seq =
  let node = lazy (match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, memoize rest)) in
  fun () -> Lazy.force node

let rec once seq =
  let forced = Atomic.make false in
  fun () ->
    if Atomic.exchange forced true then raise Forced_twice;
    match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, once rest)

let unzip pairs = (map fst pairs, map snd pairs)
let split = unzip

let rec transpose rows () =
  let heads, tails = unzip (filter_map uncons rows) in
  if is_empty heads then Nil else Cons (heads, transpose tails)

let rec interleave left right () =
  match left () with Nil -> right () | Cons (x, rest) -> Cons (x, interleave right rest)

let sorted_merge order left right () =
  let rec merge left right =
    match (left, right) with
    | Nil, node | node, Nil -> node
    | Cons (x, xs), Cons (y, ys) ->
        if order x y <= 0 then Cons (x, fun () -> merge (xs ()) right)
        else Cons (y, fun () -> merge left (ys ()))
  in
  merge (left ()) (right ())

(* Walks the matrix of all pairs by diagonals, so that infinite sequences are covered too. *)
let map_product f left right =
  let rec diagonals begun waiting () =
    let rows, waiting =
      match waiting () with Nil -> (begun, empty) | Cons (row, rest) -> (row :: begun, rest)
    in
    match List.filter_map uncons rows with
    | [] -> Nil
    | cells -> append (map fst (List.to_seq cells)) (diagonals (List.map snd cells) waiting) ()
  in
  diagonals [] (map (fun x -> map (f x) right) left)

let product left right = map_product (fun x y -> (x, y)) left right

let partition_map f seq =
  ( filter_map (fun x -> Either.find_left (f x)) seq,
    filter_map (fun x -> Either.find_right (f x)) seq )

let partition test seq = (filter test seq, filter (fun x -> not (test x)) seq)
let of_dispenser next = unfold (fun () -> Option.map (fun x -> (x, ())) (next ())) ()

let to_dispenser seq =
  let rest = ref seq in
  fun () ->
    match !rest () with
    | Nil -> None
    | Cons (x, later) ->
        rest := later;
        Some x

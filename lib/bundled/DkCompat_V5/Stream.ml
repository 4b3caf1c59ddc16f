type 'a t = {
  source : int -> 'a option;
  ahead : 'a Queue.t; (* produced, and not yet discarded *)
  mutable count : int;
  mutable ended : bool;
  can_resume : bool; (* a channel may have more after its end *)
}

exception Failure
exception Error of string

let make ~can_resume source =
  { source; ahead = Queue.create (); count = 0; ended = false; can_resume }

let from source = make ~can_resume:false source

let of_list items =
  let stream = from (fun _ -> None) in
  List.iter (fun item -> Queue.add item stream.ahead) items;
  stream

let of_bytes bytes =
  from (fun i -> if i < Stdlib.Bytes.length bytes then Some (Stdlib.Bytes.get bytes i) else None)

let of_string text = of_bytes (Stdlib.Bytes.unsafe_of_string text)
let of_channel channel = make ~can_resume:true (fun _ -> In_channel.input_char channel)

let rec look_ahead wanted stream =
  let have = Queue.length stream.ahead in
  if have < wanted && not stream.ended then
    match stream.source (stream.count + have) with
    | None -> stream.ended <- not stream.can_resume
    | Some item ->
        Queue.add item stream.ahead;
        look_ahead wanted stream

let peek stream =
  look_ahead 1 stream;
  Queue.peek_opt stream.ahead

let junk stream =
  look_ahead 1 stream;
  if Option.is_some (Queue.take_opt stream.ahead) then stream.count <- stream.count + 1

let count stream = stream.count

let npeek wanted stream =
  look_ahead wanted stream;
  List.of_seq (Seq.take (max wanted 0) (Queue.to_seq stream.ahead))

let next stream =
  match peek stream with
  | None -> raise Failure
  | Some item ->
      junk stream;
      item

let empty stream = if Option.is_some (peek stream) then raise Failure

let rec iter f stream =
  if Option.is_some (peek stream) then (
    f (next stream);
    iter f stream)

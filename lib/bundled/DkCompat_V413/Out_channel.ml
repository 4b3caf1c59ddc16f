type t = out_channel

type open_flag = Stdlib.open_flag =
  | Open_rdonly
  | Open_wronly
  | Open_append
  | Open_creat
  | Open_trunc
  | Open_excl
  | Open_binary
  | Open_text
  | Open_nonblock

let stdout = stdout
let stderr = stderr
let open_bin = open_out_bin
let open_text = open_out
let open_gen = open_out_gen
let close = close_out
let close_noerr = close_out_noerr
let flush = flush
let flush_all = flush_all

(* The runtime of 4.13 has no unbuffered mode, so this module notes which channels want it, and
   flushes them after each of its own output functions. *)
open struct
  module Channels = Weak.Make (struct
    type t = out_channel

    let equal = ( = )
    let hash = Hashtbl.hash
  end)

  let unbuffered = Channels.create 1
  let using channel f = Fun.protect (fun () -> f channel) ~finally:(fun () -> close_noerr channel)
  let written channel () = if Channels.mem unbuffered channel then flush channel
end

let with_open_bin path f = using (open_bin path) f
let with_open_text path f = using (open_text path) f
let with_open_gen flags permissions path f = using (open_gen flags permissions path) f
let seek = LargeFile.seek_out
let pos = LargeFile.pos_out
let length = LargeFile.out_channel_length
let output_char channel char = written channel (output_char channel char)
let output_byte channel byte = written channel (output_byte channel byte)
let output_string channel text = written channel (output_string channel text)
let output_bytes channel bytes = written channel (output_bytes channel bytes)
let output channel bytes at count = written channel (output channel bytes at count)

let output_substring channel text at count =
  written channel (output_substring channel text at count)

let set_binary_mode = set_binary_mode_out
let is_buffered channel = not (Channels.mem unbuffered channel)

let set_buffered channel buffered =
  if buffered then Channels.remove unbuffered channel
  else (
    ignore (Channels.merge unbuffered channel);
    flush channel)

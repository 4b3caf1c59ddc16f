type t = in_channel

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

let stdin = stdin
let open_bin = open_in_bin
let open_text = open_in
let open_gen = open_in_gen
let close = close_in
let close_noerr = close_in_noerr

open struct
  let using channel f = Fun.protect (fun () -> f channel) ~finally:(fun () -> close_noerr channel)
  let unless_ended read channel = try Some (read channel) with End_of_file -> None
end

let with_open_bin path f = using (open_bin path) f
let with_open_text path f = using (open_text path) f
let with_open_gen flags permissions path f = using (open_gen flags permissions path) f
let seek = LargeFile.seek_in
let pos = LargeFile.pos_in
let length = LargeFile.in_channel_length
let input_char channel = unless_ended input_char channel
let input_byte channel = unless_ended input_byte channel
let input_line channel = unless_ended input_line channel
let input = input
let really_input channel bytes at count = unless_ended (really_input channel bytes at) count
let really_input_string channel count = unless_ended (really_input_string channel) count

let input_all channel =
  let all = Buffer.create 4096 in
  (* [Buffer.add_channel] keeps what it has read when it meets the end. *)
  let rec read () =
    Buffer.add_channel all channel 65536;
    read ()
  in
  try read () with End_of_file -> Buffer.contents all

let set_binary_mode = set_binary_mode_in

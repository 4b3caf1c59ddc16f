(* The UTF codecs of [String]. None of them writes to its argument. *)

let get_utf_8_uchar text at = Utf.get_utf_8_uchar (Stdlib.Bytes.unsafe_of_string text) at
let is_valid_utf_8 text = Utf.is_valid_utf_8 (Stdlib.Bytes.unsafe_of_string text)
let get_utf_16be_uchar text at = Utf.get_utf_16be_uchar (Stdlib.Bytes.unsafe_of_string text) at
let is_valid_utf_16be text = Utf.is_valid_utf_16be (Stdlib.Bytes.unsafe_of_string text)
let get_utf_16le_uchar text at = Utf.get_utf_16le_uchar (Stdlib.Bytes.unsafe_of_string text) at
let is_valid_utf_16le text = Utf.is_valid_utf_16le (Stdlib.Bytes.unsafe_of_string text)

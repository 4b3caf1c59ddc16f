(* The UTF codecs of [Bytes]. An invalid decode spans the longest prefix that could have begun a
   character, as the Unicode standard advises. *)

open struct
  module Bytes = Stdlib.Bytes

  let valid length code = Uchar.utf_decode length (Uchar.unsafe_of_int code)
  let invalid = Uchar.utf_decode_invalid

  let check_index bytes at =
    if at < 0 || at >= Bytes.length bytes then invalid_arg "index out of bounds"

  let all_valid get bytes =
    let rec from at =
      at >= Bytes.length bytes
      ||
      let decode = get bytes at in
      Uchar.utf_decode_is_valid decode && from (at + Uchar.utf_decode_length decode)
    in
    from 0

  let get_utf_16 get_unit bytes at =
    check_index bytes at;
    let left = Bytes.length bytes - at in
    if left < 2 then invalid 1
    else
      let high = get_unit bytes at in
      if high < 0xD800 || high > 0xDFFF then valid 2 high
      else if high >= 0xDC00 then invalid 2
      else if left < 4 then invalid left
      else
        let low = get_unit bytes (at + 2) in
        if low land 0xFC00 <> 0xDC00 then invalid 2
        else valid 4 (0x10000 + ((high - 0xD800) lsl 10) + (low - 0xDC00))

  let set_utf_16 set_unit bytes at char =
    check_index bytes at;
    let length = Uchar.utf_16_byte_length char and code = Uchar.to_int char in
    if at + length > Bytes.length bytes then 0
    else (
      if length = 2 then set_unit bytes at code
      else (
        set_unit bytes at (0xD800 + ((code - 0x10000) lsr 10));
        set_unit bytes (at + 2) (0xDC00 + (code land 0x3FF)));
      length)
end

let get_utf_8_uchar bytes at =
  (* The bounds of the second byte rule out overlong forms, surrogates and codes past U+10FFFF. *)
  let rec continue ~length ~seen ~low ~high code =
    if seen = length then valid length code
    else
      let byte = if at + seen < Bytes.length bytes then Bytes.get_uint8 bytes (at + seen) else 0 in
      if byte < low || byte > high then invalid seen
      else
        let code = (code lsl 6) lor (byte land 0x3F) in
        continue ~length ~seen:(seen + 1) ~low:0x80 ~high:0xBF code
  in
  let first = Bytes.get_uint8 bytes at in
  if first < 0x80 then valid 1 first
  else if first < 0xC2 || first > 0xF4 then invalid 1
  else
    let length = if first < 0xE0 then 2 else if first < 0xF0 then 3 else 4 in
    let low = match first with 0xE0 -> 0xA0 | 0xF0 -> 0x90 | _ -> 0x80 in
    let high = match first with 0xED -> 0x9F | 0xF4 -> 0x8F | _ -> 0xBF in
    continue ~length ~seen:1 ~low ~high (first land (0x7F lsr length))

let set_utf_8_uchar bytes at char =
  let length = Uchar.utf_8_byte_length char and code = Uchar.to_int char in
  if length > 1 && at + length > Bytes.length bytes then 0
  else
    let marker = if length = 1 then 0 else (0xF00 lsr length) land 0xFF in
    Bytes.set_uint8 bytes at (marker lor (code lsr (6 * (length - 1))));
    for i = 1 to length - 1 do
      Bytes.set_uint8 bytes (at + i) (0x80 lor ((code lsr (6 * (length - 1 - i))) land 0x3F))
    done;
    length

let is_valid_utf_8 bytes = all_valid get_utf_8_uchar bytes
let get_utf_16be_uchar bytes at = get_utf_16 Bytes.get_uint16_be bytes at
let set_utf_16be_uchar bytes at char = set_utf_16 Bytes.set_uint16_be bytes at char
let is_valid_utf_16be bytes = all_valid get_utf_16be_uchar bytes
let get_utf_16le_uchar bytes at = get_utf_16 Bytes.get_uint16_le bytes at
let set_utf_16le_uchar bytes at char = set_utf_16 Bytes.set_uint16_le bytes at char
let is_valid_utf_16le bytes = all_valid get_utf_16le_uchar bytes

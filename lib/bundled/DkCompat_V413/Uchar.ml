include Stdlib.Uchar

include (
  struct
    (* From the lowest bit up: whether it is valid, three bits of length, the character. *)
    type utf_decode = int

    let utf_decode_is_valid decode = decode land 1 = 1
    let utf_decode_uchar decode = unsafe_of_int (decode lsr 4)
    let utf_decode_length decode = (decode lsr 1) land 7
    let utf_decode length char = (to_int char lsl 4) lor (length lsl 1) lor 1
    let utf_decode_invalid length = (to_int rep lsl 4) lor (length lsl 1)
  end :
    sig
      type utf_decode [@@immediate]

      val utf_decode_is_valid : utf_decode -> bool
      val utf_decode_uchar : utf_decode -> t
      val utf_decode_length : utf_decode -> int
      val utf_decode : int -> t -> utf_decode
      val utf_decode_invalid : int -> utf_decode
    end)

let utf_8_byte_length char =
  let code = to_int char in
  if code < 0x80 then 1 else if code < 0x800 then 2 else if code < 0x10000 then 3 else 4

let utf_16_byte_length char = if to_int char < 0x10000 then 2 else 4

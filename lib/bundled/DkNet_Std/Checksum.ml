(* Cryptokit's C functions are called directly. Its OCaml module would bring in Zarith and GMP, which
   hashing does not need and which executables for other systems lack. *)

#require "cryptokit";;

type sha3

external sha256_init : unit -> bytes = "caml_sha256_init"
external sha256_update : bytes -> string -> int -> int -> unit = "caml_sha256_update"
external sha256_final : bytes -> string = "caml_sha256_final"
external sha3_init : int -> sha3 = "caml_sha3_init"
external sha3_absorb : sha3 -> string -> int -> int -> unit = "caml_sha3_absorb"
external sha3_extract : bool -> sha3 -> string = "caml_sha3_extract"

type t = Sha256 of bytes | Sha3 of sha3

let sha256 () = Sha256 (sha256_init ())
let sha3_256 () = Sha3 (sha3_init 256)

let add t chunk =
  match t with
  | Sha256 state -> sha256_update state chunk 0 (String.length chunk)
  | Sha3 state -> sha3_absorb state chunk 0 (String.length chunk)

let finish t =
  (* [true] asks for the padding of the standard, not that of the first Keccak. *)
  let digest = match t with Sha256 state -> sha256_final state | Sha3 state -> sha3_extract true state in
  String.concat "" (List.init 32 (fun i -> Printf.sprintf "%02x" (Char.code digest.[i])))

include Stdlib.Char

(* The case functions of Latin-1. *)

let lowercase = function
  | ('A' .. 'Z' | '\192' .. '\214' | '\216' .. '\222') as char -> chr (code char + 32)
  | char -> char

let uppercase = function
  | ('a' .. 'z' | '\224' .. '\246' | '\248' .. '\254') as char -> chr (code char - 32)
  | char -> char

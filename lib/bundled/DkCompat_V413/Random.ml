include (
  Stdlib.Random :
    module type of struct
        include Stdlib.Random
      end
      with module State := Stdlib.Random.State)

open struct
  (* Joins the upper bits of several 30-bit draws, the first one lowest. *)
  let gather widths draw =
    let add (value, filled) width =
      let part = Int64.of_int (draw () lsr (30 - width)) in
      (Int64.logor value (Int64.shift_left part filled), filled + width)
    in
    fst (List.fold_left add (0L, 0) widths)

  let draw32 draw = Int64.to_int32 (gather [ 16; 16 ] draw)
  let draw64 draw = gather [ 21; 21; 22 ] draw

  let draw_native draw =
    if Nativeint.size = 32 then Nativeint.of_int32 (draw32 draw)
    else Int64.to_nativeint (draw64 draw)
end

let bits32 () = draw32 bits
let bits64 () = draw64 bits
let nativebits () = draw_native bits

module State = struct
  include Stdlib.Random.State

  let bits32 state = draw32 (fun () -> bits state)
  let bits64 state = draw64 (fun () -> bits state)
  let nativebits state = draw_native (fun () -> bits state)
end

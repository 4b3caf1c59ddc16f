module type S = Stdlib.Ephemeron.S
module type SeededS = Stdlib.Ephemeron.SeededS

module GenHashTable = Stdlib.Ephemeron.GenHashTable

open struct
  let is key = function Some other -> other == key | None -> false

  (* A bucket is a list of ephemerons, the newest first. *)
  let remove_first holds bucket =
    let rec without earlier = function
      | [] -> ()
      | entry :: later when holds entry -> bucket := List.rev_append earlier later
      | entry :: later -> without (entry :: earlier) later
    in
    without [] !bucket
end

module K1 = struct
  include Stdlib.Ephemeron.K1

  let make key data =
    let entry = create () in
    set_key entry key;
    set_data entry data;
    entry

  let query entry key = if is key (get_key entry) then get_data entry else None

  module Bucket = struct
    type nonrec ('k, 'd) t = ('k, 'd) t list ref

    let add (bucket : _ t) key data = bucket := make key data :: !bucket
    let make () : _ t = ref []
    let remove (bucket : _ t) key = remove_first (fun entry -> is key (get_key entry)) bucket
    let find (bucket : _ t) key = List.find_map (fun entry -> query entry key) !bucket
    let length (bucket : _ t) = List.length !bucket
    let clear (bucket : _ t) = bucket := []
  end
end

module K2 = struct
  include Stdlib.Ephemeron.K2

  let make key1 key2 data =
    let entry = create () in
    set_key1 entry key1;
    set_key2 entry key2;
    set_data entry data;
    entry

  let query entry key1 key2 =
    if is key1 (get_key1 entry) && is key2 (get_key2 entry) then get_data entry else None

  module Bucket = struct
    type nonrec ('k1, 'k2, 'd) t = ('k1, 'k2, 'd) t list ref

    let add (bucket : _ t) key1 key2 data = bucket := make key1 key2 data :: !bucket
    let make () : _ t = ref []

    let remove (bucket : _ t) key1 key2 =
      remove_first (fun entry -> Option.is_some (query entry key1 key2)) bucket

    let find (bucket : _ t) key1 key2 = List.find_map (fun entry -> query entry key1 key2) !bucket
    let length (bucket : _ t) = List.length !bucket
    let clear (bucket : _ t) = bucket := []
  end
end

module Kn = struct
  include Stdlib.Ephemeron.Kn

  let make keys data =
    let entry = create (Array.length keys) in
    Array.iteri (set_key entry) keys;
    set_data entry data;
    entry

  (* Only a failed access tells how many keys an ephemeron has. *)
  let query entry keys =
    let rec matches_from i =
      match get_key entry i with
      | key -> i < Array.length keys && is keys.(i) key && matches_from (i + 1)
      | exception Invalid_argument _ -> i = Array.length keys
    in
    if matches_from 0 then get_data entry else None

  module Bucket = struct
    type nonrec ('k, 'd) t = ('k, 'd) t list ref

    let add (bucket : _ t) keys data = bucket := make keys data :: !bucket
    let make () : _ t = ref []

    let remove (bucket : _ t) keys =
      remove_first (fun entry -> Option.is_some (query entry keys)) bucket

    let find (bucket : _ t) keys = List.find_map (fun entry -> query entry keys) !bucket
    let length (bucket : _ t) = List.length !bucket
    let clear (bucket : _ t) = bucket := []
  end
end

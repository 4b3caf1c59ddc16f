#if OCAML_VERSION >= (5, 3, 0)
let take = List.take
#else
let take count = List.filteri (fun index _ -> index < count)
#endif

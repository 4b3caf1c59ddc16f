val render : string -> string
(** A note as HTML. Its first line is the title, and blank lines separate its paragraphs. *)

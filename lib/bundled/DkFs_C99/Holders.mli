val kill : string -> unit
(** Ends the processes that run, or have open, the file at this path or a file under it. Links are
    not followed. This process and those that started it are spared. *)

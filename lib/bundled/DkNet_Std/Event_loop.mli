val perform : Curl.t -> Curl.curlCode Lwt.t
(** Runs a transfer on Lwt's event loop, so that other threads go on. It can be cancelled. *)

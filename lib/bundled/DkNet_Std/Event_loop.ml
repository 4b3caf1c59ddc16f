(* ocurl's own Lwt layer is not used: its package has another name from version to version. *)

module Multi = Curl.Multi

let perform handle =
  let multi = Multi.create () in
  let finished, resolver = Lwt.task () in
  let attached = ref true and timer = ref Lwt_engine.fake_event and sockets = Hashtbl.create 2 in
  let in_libcurl = ref false in
  let step action (_ : Lwt_engine.event) =
    if Lwt.is_sleeping finished then
      match
        in_libcurl := true;
        Fun.protect action ~finally:(fun () -> in_libcurl := false);
        Multi.remove_finished multi
      with
      | None -> ()
      | Some (_, code) ->
          attached := false;
          Lwt.wakeup_later resolver code
      | exception error -> Lwt.wakeup_later_exn resolver error
  in
  let watch socket (interest : Multi.poll) =
    Option.iter (List.iter Lwt_engine.stop_event) (Hashtbl.find_opt sockets socket);
    let act status = step (fun () -> ignore (Multi.action multi socket status)) in
    let readable () = Lwt_engine.on_readable socket (act EV_IN) in
    let writable () = Lwt_engine.on_writable socket (act EV_OUT) in
    Hashtbl.replace sockets socket
      (match interest with
      | POLL_IN -> [ readable () ]
      | POLL_OUT -> [ writable () ]
      | POLL_INOUT -> [ readable (); writable () ]
      | POLL_NONE | POLL_REMOVE -> [])
  in
  (* The timer repeats, because libcurl does not ask again if it is woken a little early. *)
  let set_timer milliseconds =
    Lwt_engine.stop_event !timer;
    if milliseconds >= 0 then
      timer :=
        Lwt_engine.on_timer
          (float_of_int (milliseconds + 1) /. 1000.)
          true
          (step (fun () -> Multi.action_timeout multi))
  in
  let release () =
    if !attached then Multi.remove multi handle;
    Multi.cleanup multi;
    Lwt_engine.stop_event !timer;
    Hashtbl.iter (fun _ -> List.iter Lwt_engine.stop_event) sockets;
    Lwt.return_unit
  in
  Multi.set_socket_function multi watch;
  Multi.set_timer_function multi set_timer;
  Multi.add multi handle;
  (* A callback may cancel this thread, and libcurl cannot be freed from inside itself. *)
  let release_safely () = if !in_libcurl then Lwt.bind (Lwt.pause ()) release else release () in
  Lwt.finalize (fun () -> finished) release_safely

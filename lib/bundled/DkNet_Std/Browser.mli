(** The user's web browser. As a command: [dk DkNet_Std.Browser open URL]. *)

val open_url :
  os:[> `Android | `IOS | `OSX | `Windows ] -> Uri.t -> (unit, [> `Msg of string ]) result
(** Shows an [http], [https] or [file] URL, with the program that [BROWSER] names or else with the
    system's choice. [os] is [Tr1HostMachine.os]. No shell sees the URL. *)

include DkCoder_Std.SCRIPT

(** The first name of [DkNet_Std.Http]. *)

include DkNet_Std.Http_

let download = download_url

(** {!Http_}, and the commands [dk DkNet_Std.Http download] and [dk DkNet_Std.Http fetch]. *)

include module type of struct
  include Http_
end

include DkCoder_Std.SCRIPT

module Tar_lwt_unix = Tar_lwt_unix

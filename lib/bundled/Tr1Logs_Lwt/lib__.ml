module Logs_lwt = Logs_lwt

module Logs = Logs

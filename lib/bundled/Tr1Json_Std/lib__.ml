module Ezjsonm = Ezjsonm

module Fpath = Fpath

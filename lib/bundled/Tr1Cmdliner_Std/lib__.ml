module Cmdliner = Cmdliner

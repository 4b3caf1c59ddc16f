module Clap = Clap

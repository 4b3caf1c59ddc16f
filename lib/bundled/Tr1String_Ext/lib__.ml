module Stringext = Stringext

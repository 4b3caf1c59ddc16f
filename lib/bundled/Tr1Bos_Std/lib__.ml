module Bos = Bos

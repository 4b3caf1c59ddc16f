module Yojson = Yojson

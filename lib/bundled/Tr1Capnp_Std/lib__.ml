module Capnp = Capnp

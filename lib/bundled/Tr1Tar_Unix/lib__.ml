module Tar_unix = Tar_unix

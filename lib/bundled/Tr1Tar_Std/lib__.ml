module Tar = Tar

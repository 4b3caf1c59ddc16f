module Bogue = Bogue

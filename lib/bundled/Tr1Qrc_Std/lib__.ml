module Qrc = Qrc

module Array = Stdlib.ArrayLabels
module Bytes = BytesLabels
module List = Stdlib.ListLabels
module String = StringLabels

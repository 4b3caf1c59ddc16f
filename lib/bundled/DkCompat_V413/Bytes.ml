include Stdlib.Bytes
include Utf

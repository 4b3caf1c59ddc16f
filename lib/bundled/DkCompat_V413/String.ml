include Stdlib.String
include Utf_string

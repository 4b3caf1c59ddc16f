include Stdlib.StringLabels
include Utf_string

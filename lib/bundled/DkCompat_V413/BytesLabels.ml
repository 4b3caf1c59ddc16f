include Stdlib.BytesLabels
include Utf

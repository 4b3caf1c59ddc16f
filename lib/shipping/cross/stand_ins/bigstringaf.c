/* The six primitives of the package bigstringaf, which Uri needs by way of Angstrom. Each is one
   function of the C library, so dk has them itself and fetches no sources for them. */

#include <string.h>
#include <caml/bigarray.h>
#include <caml/mlvalues.h>

static char *in_array(value array, value offset) {
  return (char *) Caml_ba_data_val(array) + Long_val(offset);
}

static char *in_bytes(value bytes, value offset) {
  return (char *) Bytes_val(bytes) + Long_val(offset);
}

value bigstringaf_blit_to_bigstring(value from, value i, value to, value j, value length) {
  memmove(in_array(to, j), in_array(from, i), Long_val(length));
  return Val_unit;
}

value bigstringaf_blit_to_bytes(value from, value i, value to, value j, value length) {
  memcpy(in_bytes(to, j), in_array(from, i), Long_val(length));
  return Val_unit;
}

value bigstringaf_blit_from_bytes(value from, value i, value to, value j, value length) {
  memcpy(in_array(to, j), in_bytes(from, i), Long_val(length));
  return Val_unit;
}

value bigstringaf_memcmp_bigstring(value a, value i, value b, value j, value length) {
  return Val_int(memcmp(in_array(a, i), in_array(b, j), Long_val(length)));
}

value bigstringaf_memcmp_string(value a, value i, value b, value j, value length) {
  return Val_int(memcmp(in_array(a, i), in_bytes(b, j), Long_val(length)));
}

/* The index in the whole array, or -1. */
value bigstringaf_memchr(value array, value offset, value byte, value length) {
  char *found = memchr(in_array(array, offset), Int_val(byte), Long_val(length));
  return Val_long(found == NULL ? -1 : found - in_array(array, Val_int(0)));
}

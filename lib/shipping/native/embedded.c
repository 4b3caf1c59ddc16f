/* The two functions with which a C program starts and stops an embedded script. */

#include <stddef.h>
#include <caml/callback.h>

void dk_startup(char **argv) {
  static char *no_arguments[] = { "", NULL };
  caml_startup(argv != NULL && argv[0] != NULL ? argv : no_arguments);
}

void dk_shutdown(void) {
  caml_shutdown();
}

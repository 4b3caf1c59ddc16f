/* A C program that asks an OCaml script for prices. In this folder:

     dk Embed AcmeShop.Pricing
     cc host.c $(PKG_CONFIG_PATH=target pkg-config --cflags --libs AcmeShop_Std.Pricing) -o host
     LD_LIBRARY_PATH=target ./host apple kiwi
*/

#include <stdio.h>

#include <caml/alloc.h>
#include <caml/callback.h>
#include <caml/memory.h>
#include <caml/printexc.h>

#include "AcmeShop_Std.Pricing.h"

static void print_quote(const char *item, int count) {
  value name = caml_copy_string(item);
  /* Read the closure only now: any allocation may move it. */
  value result = caml_callback2_exn(*caml_named_value("quote"), name, Val_int(count));
  if (Is_exception_result(result)) {
    char *problem = caml_format_exception(Extract_exception(result));
    printf("%s: %s\n", item, problem);
    caml_stat_free(problem);
  } else {
    printf("%d of %s: %d cents\n", count, item, Int_val(result));
  }
}

int main(int argc, char **argv) {
  dk_startup(argv);
  for (int i = 1; i < argc; i++) print_quote(argv[i], 3);
  /* C and OCaml buffer their output separately. */
  fflush(stdout);
  dk_shutdown();
  return 0;
}

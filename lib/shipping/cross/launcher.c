/* The main function of an executable that holds its own bytecode. "program.h" is generated, and
   lists the program's primitives and the debug information of its units. */

#define CAML_INTERNALS
#include <caml/alloc.h>
#include <caml/backtrace.h>
#include <caml/fix_code.h>
#include <caml/intext.h>
#include <caml/memory.h>
#include <caml/osdeps.h>
#include <caml/startup.h>
#include <caml/sys.h>

#include "program.h"

/* The assembler copies a file far faster than the compiler reads an array. The interpreter rewrites
   the code in place, so it is data. */
#define INCLUDE(name) \
  extern char name[] __asm__(#name) __attribute__((visibility("hidden"))); \
  __asm__(".data\n.p2align 3\n" #name ":\n.incbin \"" #name "\"\n.text");
INCLUDE(dk_code)
INCLUDE(dk_data)

#ifdef DK_DEBUG
INCLUDE(dk_debug)

static const struct { int origin, offset, size; } units[] = { DK_DEBUG };
#define UNIT_COUNT (sizeof units / sizeof *units)

extern value caml_add_debug_info(code_t, value, value), caml_remove_debug_info(code_t);

/* The runtime looks for debug information only at the end of a file, where a signed Mach-O
   executable can have nothing. It is given this copy when a backtrace is first decoded. */
static value with_debug_info(value argument) {
  static int loaded;
  CAMLparam1(argument);
  CAMLlocal2(all, events);
  if (!loaded) {
    loaded = 1;
    all = caml_alloc(UNIT_COUNT, 0);
    for (size_t i = 0; i < UNIT_COUNT; i++) {
      events = caml_input_value_from_block(dk_debug + units[i].offset, units[i].size);
      for (value rest = events; Is_block(rest); rest = Field(rest, 1)) {
        value event = Field(rest, 0);
        Field(event, 0) = Val_long(Long_val(Field(event, 0)) + units[i].origin);
      }
      Store_field(all, i, events);
    }
    caml_remove_debug_info((code_t) dk_code);
    caml_add_debug_info((code_t) dk_code, Val_long(DK_CODE_SIZE), all);
  }
  CAMLreturn(argument);
}
#else
#define with_debug_info(argument) argument
#endif

/* The headers declare some primitives with their true types, so each gets a second name here. */
#define STRING(text) #text
#define SYMBOL(prefix, name) STRING(prefix) #name
#define DECLARE(name) extern value dk_##name(value) __asm__(SYMBOL(__USER_LABEL_PREFIX__, name));
#define DECLARE_DECODER(name) \
  DECLARE(name) \
  static value decode_##name(value argument) { return dk_##name(with_debug_info(argument)); }
DK_PRIMITIVES(DECLARE, DECLARE_DECODER)

#define ADDRESS(name) dk_##name,
#define DECODER_ADDRESS(name) decode_##name,
#define NAME(name) #name,
value (*caml_builtin_cprim[])(value) = { DK_PRIMITIVES(ADDRESS, DECODER_ADDRESS) NULL };
char *caml_names_of_builtin_cprim[] = { DK_PRIMITIVES(NAME, NAME) NULL };

#ifdef _WIN32
int wmain(int argc, wchar_t **argv) {
  caml_expand_command_line(&argc, &argv);
#else
int main(int argc, char **argv) {
#endif
  caml_byte_program_mode = COMPLETE_EXE;
  caml_startup_code((code_t) dk_code, DK_CODE_SIZE, dk_data, DK_DATA_SIZE, NULL, 0, 0, argv);
  caml_do_exit(0);
}

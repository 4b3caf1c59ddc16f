/* The primitives of the package sqlite3, as its bytecode calls them. Not every mirror has that
   package's sources, so dk has these itself. A test holds them to the real ones' answers. */

#include <stdlib.h>
#include <string.h>
#include <caml/alloc.h>
#include <caml/callback.h>
#include <caml/custom.h>
#include <caml/fail.h>
#include <caml/memory.h>
#include <caml/signals.h>
#include <sqlite3.h>

struct database {
  sqlite3 *handle; /* NULL once it is closed */
  int users;       /* its own value, and each of its statements */
};

#define Pointer_val(type, v) (*(type **) Data_custom_val(v))

/* What the thread that is inside SQLite may do when SQLite calls back. */
enum dk_runtime { RUNTIME_HELD, RUNTIME_RELEASED, RUNTIME_COLLECTING };
extern __thread enum dk_runtime dk_runtime;

/* Lets other threads run during a statement that touches no OCaml value. */
#define WITHOUT_RUNTIME(statement) \
  do { \
    caml_enter_blocking_section(); \
    dk_runtime = RUNTIME_RELEASED; \
    statement; \
    dk_runtime = RUNTIME_HELD; \
    caml_leave_blocking_section(); \
  } while (0)

/* Goes round the body of a callback that runs OCaml. */
#define WITH_RUNTIME(statement) \
  do { \
    const enum dk_runtime before = dk_runtime; \
    if (before == RUNTIME_COLLECTING) break; \
    if (before == RUNTIME_RELEASED) caml_leave_blocking_section(); \
    dk_runtime = RUNTIME_HELD; \
    statement; \
    dk_runtime = before; \
    if (before == RUNTIME_RELEASED) caml_enter_blocking_section(); \
  } while (0)

/* Raises Sqlite3.Error. The format is that of sqlite3_mprintf. */
_Noreturn void dk_sqlite_fail(const char *format, ...);
/* Raises if the database has been closed. `caller` is the function that the message names. */
struct database *dk_open_database(value database, const char *caller);
void dk_release_database(struct database *database);
/* An Rc.t. */
value dk_result_code(int code);
/* A Data.t. */
value dk_data_of(sqlite3_value *data);
value dk_optional_string(const char *text);
/* A copy that the collector does not move, to be freed by the caller. */
char *dk_copy_string(value text);

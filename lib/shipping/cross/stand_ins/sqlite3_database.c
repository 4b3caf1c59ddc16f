/* Connections, exec and backups. */

#include <stdarg.h>
#include "sqlite3_shared.h"

__thread enum dk_runtime dk_runtime;

void dk_sqlite_fail(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = sqlite3_vmprintf(format, arguments);
  va_end(arguments);
  if (text == NULL) caml_raise_out_of_memory();
  value message = caml_copy_string(text);
  sqlite3_free(text);
  caml_raise_with_arg(*caml_named_value("Sqlite3.Error"), message);
}

value dk_result_code(int code) {
  if (code >= 0 && code <= SQLITE_NOTADB) return Val_int(code);
  if (code == SQLITE_ROW || code == SQLITE_DONE) return Val_int(SQLITE_NOTADB + 1 + code - SQLITE_ROW);
  value unknown = caml_alloc_small(1, 0);
  Field(unknown, 0) = Val_int(code);
  return unknown;
}

value dk_optional_string(const char *text) {
  return text == NULL ? Val_none : caml_alloc_some(caml_copy_string(text));
}

char *dk_copy_string(value text) {
  char *copy = malloc(caml_string_length(text) + 1);
  if (copy == NULL) caml_raise_out_of_memory();
  return memcpy(copy, String_val(text), caml_string_length(text) + 1);
}

struct database *dk_open_database(value wrapper, const char *caller) {
  struct database *database = Pointer_val(struct database, wrapper);
  if (database->handle == NULL) dk_sqlite_fail("Sqlite3.%s called with closed database", caller);
  return database;
}

void dk_release_database(struct database *database) {
  if (__atomic_sub_fetch(&database->users, 1, __ATOMIC_ACQ_REL) > 0) return;
  sqlite3_close_v2(database->handle);
  free(database);
}

static void collect_database(value wrapper) {
  dk_release_database(Pointer_val(struct database, wrapper));
}

static struct custom_operations database_operations = { "dk.sqlite3.database", collect_database };

value caml_sqlite3_init(value unit) { return Val_unit; }
value caml_sqlite3_cleanup(value unit) { return Val_unit; }
value caml_sqlite3_version(value unit) { return Val_int(sqlite3_libversion_number()); }
value caml_sqlite3_version_info(value unit) { return caml_copy_string(sqlite3_libversion()); }

/* The arguments are mode, uri, memory, mutex, cache, vfs and the file's name. */
value caml_sqlite3_open_bc(value *arguments, int count) {
  static const int modes[] = {
    SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, SQLITE_OPEN_READWRITE, SQLITE_OPEN_READONLY
  };
  static const int mutexes[] = { 0, SQLITE_OPEN_NOMUTEX, SQLITE_OPEN_FULLMUTEX };
  static const int caches[] = { 0, SQLITE_OPEN_SHAREDCACHE, SQLITE_OPEN_PRIVATECACHE };
  const int flags = modes[Int_val(arguments[0])] | (Bool_val(arguments[1]) ? SQLITE_OPEN_URI : 0) |
    (Bool_val(arguments[2]) ? SQLITE_OPEN_MEMORY : 0) | mutexes[Int_val(arguments[3])] |
    caches[Int_val(arguments[4])];
  char *vfs = Is_some(arguments[5]) ? dk_copy_string(Some_val(arguments[5])) : NULL;
  char *name = dk_copy_string(arguments[6]);
  sqlite3 *handle;
  int code;
  WITHOUT_RUNTIME(code = sqlite3_open_v2(name, &handle, flags, vfs));
  free(name);
  free(vfs);
  if (code != SQLITE_OK) {
    char reason[1024];
    sqlite3_snprintf(sizeof reason, reason, "%s", sqlite3_errmsg(handle));
    sqlite3_close_v2(handle);
    dk_sqlite_fail("error opening database: %s", reason);
  }
  struct database *database = malloc(sizeof *database);
  if (database == NULL) caml_raise_out_of_memory();
  *database = (struct database) { handle, 1 };
  value wrapper = caml_alloc_custom_mem(&database_operations, sizeof database, 100000);
  Pointer_val(struct database, wrapper) = database;
  return wrapper;
}

value caml_sqlite3_close(value wrapper) {
  struct database *database = dk_open_database(wrapper, "close");
  const int is_closed = sqlite3_close_v2(database->handle) != SQLITE_BUSY;
  if (is_closed) database->handle = NULL;
  return Val_bool(is_closed);
}

value caml_sqlite3_errcode(value database) {
  return dk_result_code(sqlite3_errcode(dk_open_database(database, "errcode")->handle));
}

value caml_sqlite3_extended_errcode_int(value database) {
  return Val_int(sqlite3_extended_errcode(dk_open_database(database, "extended_errcode")->handle));
}

value caml_sqlite3_errmsg(value database) {
  return caml_copy_string(sqlite3_errmsg(dk_open_database(database, "errmsg")->handle));
}

value caml_sqlite3_last_insert_rowid_bc(value database) {
  sqlite3 *handle = dk_open_database(database, "last_insert_rowid")->handle;
  return caml_copy_int64(sqlite3_last_insert_rowid(handle));
}

value caml_sqlite3_changes_bc(value database) {
  return Val_int(sqlite3_changes(dk_open_database(database, "changes")->handle));
}

value caml_sqlite3_busy_timeout_bc(value database, value milliseconds) {
  sqlite3_busy_timeout(dk_open_database(database, "busy_timeout")->handle, Int_val(milliseconds));
  return Val_unit;
}

value caml_sqlite3_enable_load_extension(value database, value enabled) {
  sqlite3 *handle = dk_open_database(database, "enable_load_extension")->handle;
  return Val_bool(sqlite3_enable_load_extension(handle, Bool_val(enabled)) == SQLITE_OK);
}

value caml_sqlite3_sleep_bc(value milliseconds) {
  int slept;
  WITHOUT_RUNTIME(slept = sqlite3_sleep(Int_val(milliseconds)));
  return Val_int(slept);
}

enum { WITH_HEADERS = 1, NOT_NULL = 2 };

/* One call of exec. Both values are roots on the caller's stack. */
struct reading {
  value *callback, *exception;
  int form, met_null;
};

static value string_array(char **cells, int count, int optional) {
  CAMLparam0();
  CAMLlocal2(array, cell);
  array = caml_alloc(count, 0);
  for (int i = 0; i < count; i++) {
    cell = optional ? dk_optional_string(cells[i]) : caml_copy_string(cells[i] ? cells[i] : "");
    Store_field(array, i, cell);
  }
  CAMLreturn(array);
}

static int deliver_row(struct reading *reading, int count, char **cells, char **names) {
  CAMLparam0();
  CAMLlocal2(row, headers);
  row = string_array(cells, count, !(reading->form & NOT_NULL));
  if (reading->form & WITH_HEADERS) headers = string_array(names, count, 0);
  value result = reading->form & WITH_HEADERS ? caml_callback2_exn(*reading->callback, row, headers)
                                              : caml_callback_exn(*reading->callback, row);
  if (Is_exception_result(result)) *reading->exception = Extract_exception(result);
  CAMLreturnT(int, Is_exception_result(result));
}

static int on_row(void *data, int count, char **cells, char **names) {
  struct reading *reading = data;
  for (int i = 0; i < count && reading->form & NOT_NULL; i++) reading->met_null |= cells[i] == NULL;
  int stop = 1;
  if (!reading->met_null) WITH_RUNTIME(stop = deliver_row(reading, count, cells, names));
  return stop;
}

/* `callback` is the unit value if the rows are not wanted. */
static value execute(value database, value callback, value text, int form, const char *caller) {
  CAMLparam2(database, callback);
  CAMLlocal1(exception);
  sqlite3 *handle = dk_open_database(database, caller)->handle;
  struct reading reading = { &callback, &exception, form, 0 };
  const int wants_rows = Is_block(callback);
  char *sql = dk_copy_string(text);
  int code;
  WITHOUT_RUNTIME(code = sqlite3_exec(handle, sql, wants_rows ? on_row : NULL, &reading, NULL));
  free(sql);
  if (exception != Val_unit) caml_raise(exception);
  if (reading.met_null) dk_sqlite_fail("Null element in row");
  CAMLreturn(dk_result_code(code));
}

value caml_sqlite3_exec(value database, value callback, value sql) {
  return execute(database, Is_some(callback) ? Some_val(callback) : Val_unit, sql, WITH_HEADERS, "exec");
}

value caml_sqlite3_exec_no_headers(value database, value callback, value sql) {
  return execute(database, callback, sql, 0, "exec_no_headers");
}

value caml_sqlite3_exec_not_null(value database, value callback, value sql) {
  return execute(database, callback, sql, WITH_HEADERS | NOT_NULL, "exec_not_null");
}

value caml_sqlite3_exec_not_null_no_headers(value database, value callback, value sql) {
  return execute(database, callback, sql, NOT_NULL, "exec_not_null_no_headers");
}

/* A backup is a block of its handle and its two databases, which it keeps from the collector. */
#define Backup_val(v) (*(sqlite3_backup **) Data_abstract_val(Field(v, 0)))

static sqlite3_backup *running_backup(value backup) {
  if (Backup_val(backup) == NULL) dk_sqlite_fail("Sqlite3.Backup called with finished backup");
  return Backup_val(backup);
}

value caml_sqlite3_backup_init(value to, value to_name, value from, value from_name) {
  CAMLparam2(to, from);
  CAMLlocal2(backup, cell);
  sqlite3 *target = dk_open_database(to, "Backup.init")->handle;
  sqlite3 *source = dk_open_database(from, "Backup.init")->handle;
  sqlite3_backup *handle = sqlite3_backup_init(target, String_val(to_name), source, String_val(from_name));
  if (handle == NULL) dk_sqlite_fail("Sqlite3.backup_init: %s", sqlite3_errmsg(target));
  cell = caml_alloc(1, Abstract_tag);
  backup = caml_alloc_tuple(3);
  Store_field(backup, 0, cell);
  Store_field(backup, 1, to);
  Store_field(backup, 2, from);
  Backup_val(backup) = handle;
  CAMLreturn(backup);
}

value caml_sqlite3_backup_step_bc(value backup, value pages) {
  CAMLparam1(backup);
  sqlite3_backup *handle = running_backup(backup);
  int code;
  WITHOUT_RUNTIME(code = sqlite3_backup_step(handle, Int_val(pages)));
  CAMLreturn(dk_result_code(code));
}

value caml_sqlite3_backup_finish(value backup) {
  const int code = sqlite3_backup_finish(running_backup(backup));
  Backup_val(backup) = NULL;
  return dk_result_code(code);
}

value caml_sqlite3_backup_remaining_bc(value backup) {
  return Val_int(sqlite3_backup_remaining(running_backup(backup)));
}

value caml_sqlite3_backup_pagecount_bc(value backup) {
  return Val_int(sqlite3_backup_pagecount(running_backup(backup)));
}

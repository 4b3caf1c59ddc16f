/* Prepared statements, their parameters and their columns. */

#include "sqlite3_shared.h"

struct statement {
  sqlite3_stmt *handle; /* NULL once it is finalized */
  struct database *database;
  char *sql;
  const char *tail; /* the part of sql that follows this statement */
};

/* The tags of Data.t's constructors that have an argument, and its two others. */
enum { INT, FLOAT, TEXT, BLOB };
#define NONE Val_int(0)
#define SQL_NULL Val_int(1)

static void collect_statement(value wrapper) {
  struct statement *statement = Pointer_val(struct statement, wrapper);
  const enum dk_runtime before = dk_runtime;
  dk_runtime = RUNTIME_COLLECTING;
  sqlite3_finalize(statement->handle);
  dk_runtime = before;
  dk_release_database(statement->database);
  free(statement->sql);
  free(statement);
}

static struct custom_operations statement_operations = { "dk.sqlite3.statement", collect_statement };

static void compile(struct statement *statement, const char *caller, const char *verb) {
  sqlite3 *database = statement->database->handle;
  if (database == NULL) dk_sqlite_fail("Sqlite3.%s called with closed database", caller);
  const int code = sqlite3_prepare_v2(database, statement->sql, -1, &statement->handle, &statement->tail);
  if (code != SQLITE_OK) dk_sqlite_fail("Sqlite3.%s: %s", caller, sqlite3_errmsg(database));
  if (statement->handle == NULL) dk_sqlite_fail("No code %s from %s", verb, statement->sql);
}

static value prepare(struct database *database, const char *text, const char *caller) {
  struct statement *statement = malloc(sizeof *statement);
  char *sql = strdup(text);
  if (statement == NULL || sql == NULL) caml_raise_out_of_memory();
  *statement = (struct statement) { NULL, database, sql, "" };
  __atomic_add_fetch(&database->users, 1, __ATOMIC_RELAXED);
  CAMLparam0();
  CAMLlocal1(wrapper);
  wrapper = caml_alloc_custom_mem(&statement_operations, sizeof statement, 2000);
  Pointer_val(struct statement, wrapper) = statement;
  compile(statement, caller, "compiled");
  CAMLreturn(wrapper);
}

static sqlite3_stmt *live(value wrapper, const char *caller) {
  sqlite3_stmt *handle = Pointer_val(struct statement, wrapper)->handle;
  if (handle == NULL) dk_sqlite_fail("Sqlite3.%s called with finalized stmt", caller);
  return handle;
}

value caml_sqlite3_prepare(value database, value sql) {
  return prepare(dk_open_database(database, "prepare"), String_val(sql), "prepare");
}

value caml_sqlite3_prepare_tail(value wrapper) {
  struct statement *statement = Pointer_val(struct statement, wrapper);
  if (statement->tail == NULL || *statement->tail == 0) return Val_none;
  return caml_alloc_some(prepare(statement->database, statement->tail, "prepare_tail"));
}

value caml_sqlite3_stmt_finalize(value wrapper) {
  sqlite3_stmt *handle = live(wrapper, "finalize");
  Pointer_val(struct statement, wrapper)->handle = NULL;
  return dk_result_code(sqlite3_finalize(handle));
}

value caml_sqlite3_recompile(value wrapper) {
  CAMLparam1(wrapper);
  struct statement *statement = Pointer_val(struct statement, wrapper);
  sqlite3_stmt *old = statement->handle;
  statement->handle = NULL;
  sqlite3_finalize(old);
  compile(statement, "recompile", "recompiled");
  CAMLreturn(Val_unit);
}

value caml_sqlite3_step(value wrapper) {
  CAMLparam1(wrapper);
  sqlite3_stmt *handle = live(wrapper, "step");
  int code;
  WITHOUT_RUNTIME(code = sqlite3_step(handle));
  CAMLreturn(dk_result_code(code));
}

value caml_sqlite3_stmt_reset(value wrapper) {
  CAMLparam1(wrapper);
  CAMLreturn(dk_result_code(sqlite3_reset(live(wrapper, "reset"))));
}

value caml_sqlite3_clear_bindings(value wrapper) {
  return dk_result_code(sqlite3_clear_bindings(live(wrapper, "clear_bindings")));
}

static void check_range(intnat index, int count) {
  if (index >= 0 && index < count) return;
  value bounds[] = { Val_long(index), Val_int(count) };
  caml_raise_with_args(*caml_named_value("Sqlite3.RangeError"), 2, bounds);
}

/* Parameters are numbered from 1. */
static sqlite3_stmt *with_parameter(value wrapper, value position, const char *caller) {
  sqlite3_stmt *handle = live(wrapper, caller);
  check_range(Long_val(position) - 1, sqlite3_bind_parameter_count(handle));
  return handle;
}

value caml_sqlite3_bind_parameter_count_bc(value wrapper) {
  return Val_int(sqlite3_bind_parameter_count(live(wrapper, "bind_parameter_count")));
}

value caml_sqlite3_bind_parameter_name_bc(value wrapper, value position) {
  CAMLparam1(wrapper);
  sqlite3_stmt *handle = with_parameter(wrapper, position, "bind_parameter_name");
  CAMLreturn(dk_optional_string(sqlite3_bind_parameter_name(handle, Int_val(position))));
}

value caml_sqlite3_bind_parameter_index_bc(value wrapper, value name) {
  const int index = sqlite3_bind_parameter_index(live(wrapper, "bind_parameter_index"), String_val(name));
  if (index == 0) caml_raise_not_found();
  return Val_int(index);
}

#define BINDS(name, function, ...) \
  value caml_sqlite3_##name##_bc(value wrapper, value position, value v) { \
    sqlite3_stmt *handle = with_parameter(wrapper, position, #name); \
    return dk_result_code(function(handle, Int_val(position), __VA_ARGS__)); \
  }
BINDS(bind_int32, sqlite3_bind_int, Int32_val(v))
BINDS(bind_int64, sqlite3_bind_int64, Int64_val(v))
BINDS(bind_double, sqlite3_bind_double, Double_val(v))
BINDS(bind_text, sqlite3_bind_text64, String_val(v), caml_string_length(v), SQLITE_TRANSIENT, SQLITE_UTF8)
BINDS(bind_blob, sqlite3_bind_blob64, String_val(v), caml_string_length(v), SQLITE_TRANSIENT)

value caml_sqlite3_bind_bc(value wrapper, value position, value data) {
  static value (*const by_tag[])(value, value, value) = {
    [INT] = caml_sqlite3_bind_int64_bc,
    [FLOAT] = caml_sqlite3_bind_double_bc,
    [TEXT] = caml_sqlite3_bind_text_bc,
    [BLOB] = caml_sqlite3_bind_blob_bc,
  };
  sqlite3_stmt *handle = with_parameter(wrapper, position, "bind");
  if (Is_block(data)) return by_tag[Tag_val(data)](wrapper, position, Field(data, 0));
  return dk_result_code(data == NONE ? SQLITE_ERROR : sqlite3_bind_null(handle, Int_val(position)));
}

/* SQLite gives NULL for an empty blob, and its length is valid only after its bytes are asked for. */
static value bytes_of(const void *bytes, sqlite3_value *data) {
  return caml_alloc_initialized_string(bytes ? sqlite3_value_bytes(data) : 0, bytes ? bytes : "");
}

value dk_data_of(sqlite3_value *data) {
  CAMLparam0();
  CAMLlocal1(content);
  int tag;
  switch (sqlite3_value_type(data)) {
    case SQLITE_INTEGER: tag = INT, content = caml_copy_int64(sqlite3_value_int64(data)); break;
    case SQLITE_FLOAT: tag = FLOAT, content = caml_copy_double(sqlite3_value_double(data)); break;
    case SQLITE_TEXT: tag = TEXT, content = bytes_of(sqlite3_value_text(data), data); break;
    case SQLITE_BLOB: tag = BLOB, content = bytes_of(sqlite3_value_blob(data), data); break;
    default: CAMLreturn(SQL_NULL);
  }
  value result = caml_alloc_small(1, tag);
  Field(result, 0) = content;
  CAMLreturn(result);
}

value caml_sqlite3_data_count_bc(value wrapper) {
  return Val_int(sqlite3_data_count(live(wrapper, "data_count")));
}

value caml_sqlite3_column_count_bc(value wrapper) {
  return Val_int(sqlite3_column_count(live(wrapper, "column_count")));
}

/* The statement is a root while its bytes are copied, since collecting it would free them. */
#define READS(name, result) \
  value caml_sqlite3_##name##_bc(value wrapper, value position) { \
    CAMLparam1(wrapper); \
    sqlite3_stmt *handle = live(wrapper, #name); \
    check_range(Long_val(position), sqlite3_column_count(handle)); \
    const int i = Int_val(position); \
    CAMLreturn(result); \
  }
READS(column_name, caml_copy_string(sqlite3_column_name(handle, i)))
READS(column_decltype, dk_optional_string(sqlite3_column_decltype(handle, i)))
READS(column_int32, caml_copy_int32(sqlite3_column_int(handle, i)))
READS(column_int64, caml_copy_int64(sqlite3_column_int64(handle, i)))
READS(column_double, caml_copy_double(sqlite3_column_double(handle, i)))
READS(column_text, bytes_of(sqlite3_column_text(handle, i), sqlite3_column_value(handle, i)))
READS(column_blob, bytes_of(sqlite3_column_blob(handle, i), sqlite3_column_value(handle, i)))
READS(column, dk_data_of(sqlite3_column_value(handle, i)))

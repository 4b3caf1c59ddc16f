/* Functions, aggregates and collations that are written in OCaml. SQLite owns a root for each, and
   says when it is done with it. */

#include "sqlite3_shared.h"

/* The fields of the tuple that stands for an aggregate. */
enum { INITIAL, STEP, INVERSE, CURRENT, FINAL };

static value *new_root(value content) {
  value *root = malloc(sizeof *root);
  if (root == NULL) caml_raise_out_of_memory();
  *root = content;
  caml_register_generational_global_root(root);
  return root;
}

static void drop_root(void *root) {
  caml_remove_generational_global_root(root);
  free(root);
}

static value own(sqlite3_context *context) {
  return *(value *) sqlite3_user_data(context);
}

static value array_of(int count, sqlite3_value **arguments) {
  CAMLparam0();
  CAMLlocal2(array, data);
  array = caml_alloc(count, 0);
  for (int i = 0; i < count; i++) {
    data = dk_data_of(arguments[i]);
    Store_field(array, i, data);
  }
  CAMLreturn(array);
}

static int has_raised(sqlite3_context *context, value result) {
  if (Is_exception_result(result)) sqlite3_result_error(context, "OCaml callback raised an exception", -1);
  return Is_exception_result(result);
}

static void answer(sqlite3_context *context, value result) {
  if (has_raised(context, result)) return;
  if (Is_long(result)) return sqlite3_result_null(context);
  value v = Field(result, 0);
  switch (Tag_val(result)) {
    case 0: return sqlite3_result_int64(context, Int64_val(v));
    case 1: return sqlite3_result_double(context, Double_val(v));
    case 2: return sqlite3_result_text64(context, String_val(v), caml_string_length(v), SQLITE_TRANSIENT, SQLITE_UTF8);
    default: return sqlite3_result_blob64(context, String_val(v), caml_string_length(v), SQLITE_TRANSIENT);
  }
}

static void on_call(sqlite3_context *context, int count, sqlite3_value **arguments) {
  WITH_RUNTIME({
    value array = array_of(count, arguments);
    answer(context, caml_callback_exn(own(context), array));
  });
}

/* An aggregate's accumulator. SQLite zeroes it, and no OCaml value is zero. */
static value *accumulator(sqlite3_context *context) {
  value *root = sqlite3_aggregate_context(context, sizeof *root);
  if (root == NULL) sqlite3_result_error_nomem(context);
  else if (*root == 0) {
    *root = Field(own(context), INITIAL);
    caml_register_generational_global_root(root);
  }
  return root;
}

static value member(sqlite3_context *context, int field) {
  value closure = Field(own(context), field);
  return field == INVERSE || field == CURRENT ? Some_val(closure) : closure;
}

static void fold(sqlite3_context *context, int field, int count, sqlite3_value **arguments) {
  value *root = accumulator(context);
  if (root == NULL) return;
  value array = array_of(count, arguments);
  value result = caml_callback2_exn(member(context, field), *root, array);
  if (!has_raised(context, result)) caml_modify_generational_global_root(root, result);
}

static void conclude(sqlite3_context *context, int field) {
  value *root = accumulator(context);
  if (root != NULL) answer(context, caml_callback_exn(member(context, field), *root));
}

static void on_step(sqlite3_context *context, int count, sqlite3_value **arguments) {
  WITH_RUNTIME(fold(context, STEP, count, arguments));
}

static void on_inverse(sqlite3_context *context, int count, sqlite3_value **arguments) {
  WITH_RUNTIME(fold(context, INVERSE, count, arguments));
}

static void on_value(sqlite3_context *context) {
  WITH_RUNTIME(conclude(context, CURRENT));
}

static void drop_accumulator(sqlite3_context *context) {
  value *root = sqlite3_aggregate_context(context, 0);
  if (root != NULL && *root != 0) caml_remove_generational_global_root(root);
}

/* SQLite also calls this when the collector finalizes a statement in the middle of a window. */
static void on_final(sqlite3_context *context) {
  if (dk_runtime == RUNTIME_COLLECTING) drop_accumulator(context);
  WITH_RUNTIME({
    conclude(context, FINAL);
    drop_accumulator(context);
  });
}

static int compare(value *closure, int left_size, const char *left, int right_size, const char *right) {
  CAMLparam0();
  CAMLlocal2(first, second);
  first = caml_alloc_initialized_string(left_size, left);
  second = caml_alloc_initialized_string(right_size, right);
  value result = caml_callback2_exn(*closure, first, second);
  CAMLreturnT(int, Is_exception_result(result) ? 0 : (Long_val(result) > 0) - (Long_val(result) < 0));
}

static int on_compare(void *closure, int left_size, const void *left, int right_size, const void *right) {
  int order = 0;
  WITH_RUNTIME(order = compare(closure, left_size, left, right_size, right));
  return order;
}

static value checked(int code, sqlite3 *handle, const char *caller) {
  if (code != SQLITE_OK) dk_sqlite_fail("Sqlite3.%s: %s", caller, sqlite3_errmsg(handle));
  return Val_unit;
}

value caml_sqlite3_create_function_bc(value database, value name, value arity, value closure) {
  sqlite3 *handle = dk_open_database(database, "create_function")->handle;
  const int code = sqlite3_create_function_v2(handle, String_val(name), Int_val(arity), SQLITE_UTF8,
    new_root(closure), on_call, NULL, NULL, drop_root);
  return checked(code, handle, "create_function");
}

/* The arguments are the database, the name, the arity, and the fields of an aggregate. */
value caml_sqlite3_create_aggregate_function_bc(value *arguments, int count) {
  CAMLparam0();
  CAMLlocal1(aggregate);
  sqlite3 *handle = dk_open_database(arguments[0], "create_aggregate_function")->handle;
  aggregate = caml_alloc_tuple(FINAL + 1);
  for (int i = INITIAL; i <= FINAL; i++) Store_field(aggregate, i, arguments[3 + i]);
  const int code = sqlite3_create_window_function(handle, String_val(arguments[1]),
    Int_val(arguments[2]), SQLITE_UTF8, new_root(aggregate), on_step, on_final,
    Is_some(Field(aggregate, CURRENT)) ? on_value : NULL,
    Is_some(Field(aggregate, INVERSE)) ? on_inverse : NULL, drop_root);
  CAMLreturn(checked(code, handle, "create_aggregate_function"));
}

/* Like the real primitive, this removes the function of that name that takes no arguments. */
value caml_sqlite3_delete_function(value database, value name) {
  sqlite3 *handle = dk_open_database(database, "delete_function")->handle;
  const int code = sqlite3_create_function(handle, String_val(name), 0, SQLITE_UTF8, NULL, NULL, NULL, NULL);
  return checked(code, handle, "delete_function");
}

value caml_sqlite3_create_collation(value database, value name, value closure) {
  sqlite3 *handle = dk_open_database(database, "create_collation")->handle;
  value *root = new_root(closure);
  const int code = sqlite3_create_collation_v2(handle, String_val(name), SQLITE_UTF8, root, on_compare, drop_root);
  if (code != SQLITE_OK) drop_root(root);
  return checked(code, handle, "create_collation");
}

value caml_sqlite3_delete_collation(value database, value name) {
  sqlite3 *handle = dk_open_database(database, "delete_collation")->handle;
  const int code = sqlite3_create_collation(handle, String_val(name), SQLITE_UTF8, NULL, NULL);
  return checked(code, handle, "delete_collation");
}

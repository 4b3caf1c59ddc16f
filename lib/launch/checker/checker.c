/* The warm run without Deno, for Linux. The wrapper starts this as

     checker DATA_HOME LAUNCHER COUNT COMMAND...

   where COMMAND starts dk, and its last COUNT words are the user's. If a record for those still
   holds, the checker becomes the recorded program; at any doubt it becomes COMMAND. It must give the
   same answers as warm_run.ts. record_run.ts describes the record.

   A data home keeps its checker by name, so after any change here raise the number in "checker-2",
   both in the wrapper and in build_checker.ts. */

#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define LONGEST_PREFIX 32
#define HASHED_BYTES 16384
#define STACK_BYTES (256 * 1024 * 1024)
/* The exit status by which a checker without arguments shows that it can run on this machine. */
#define WORKS 42

typedef struct { const char *kind, *name, *value; } Item;
typedef struct { Item *items; size_t count; } Record;

static int same(const char *a, const char *b) { return strcmp(a, b) == 0; }
static int starts(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

static const Item *find(const Record *record, const char *kind) {
  for (size_t i = 0; i < record->count; i++)
    if (same(record->items[i].kind, kind)) return &record->items[i];
  return NULL;
}

/* dk records no confined run, so a record for one is forged. */
static int confines(const char *word) {
  static const char *const flags[] = {"--sandbox",   "--deny-",     "--allow-read", "--allow-write",
                                      "--allow-net", "--allow-run", "--allow-env"};
  for (size_t i = 0; i < sizeof flags / sizeof *flags; i++)
    if (starts(word, flags[i])) return 1;
  return 0;
}

/* As checksum in cache_file.ts. */
static char *record_path(const char *home, const char *key, size_t length) {
  if (length > HASHED_BYTES) length = HASHED_BYTES;
  uint32_t low = 0x811c9dc5, high = length;
  for (size_t i = 0; i < length; i++) {
    low = (low ^ (unsigned char)key[i]) * 0x01000193;
    high = high * 31 + low;
  }
  char *path;
  return asprintf(&path, "%s/dk-1/launch/%08x%08x.run", home, low, high) < 0 ? NULL : path;
}

static int read_record(const char *path, const char *key, size_t key_length, Record *record) {
  int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  struct stat info;
  char *text = fstat(file, &info) == 0 ? malloc(info.st_size + 1) : NULL;
  int is_read = text && read(file, text, info.st_size) == info.st_size;
  close(file);
  if (!is_read) return 0;
  size_t half = info.st_size / 2;
  if (info.st_size % 2 || half <= key_length || text[half - 1] != 0 ||
      memcmp(text, text + half, half) != 0 || memcmp(text, key, key_length) != 0)
    return 0;
  /* No item is shorter than six bytes. */
  record->items = malloc((half / 6 + 1) * sizeof(Item));
  record->count = 0;
  const char *at = text + key_length, *end = text + half;
  while (record->items && record->count <= half / 6) {
    const char *fields[3];
    for (int i = 0; i < 3; i++, at += strlen(at) + 1) {
      if (at >= end) return 0;
      fields[i] = at;
    }
    if (same(fields[0], "end")) return 1;
    record->items[record->count++] = (Item){fields[0], fields[1], fields[2]};
  }
  return 0;
}

/* As stampOf in stamp.ts. The expected stamp ends at a space or with its text. */
static int has_stamp(const char *path, const char *stamp) {
  struct stat info;
  char now[96] = "absent";
  if (stat(path, &info) == 0)
    snprintf(now, sizeof now, "%lld:%lld:%lld:%llu", (long long)info.st_size,
             info.st_mtim.tv_sec * 1000LL + info.st_mtim.tv_nsec / 1000000,
             info.st_ctim.tv_sec * 1000LL, (unsigned long long)info.st_ino);
  return strcspn(stamp, " ") == strlen(now) && starts(stamp, now);
}

/* As sumsOf in stamp.ts. Each path ends in a newline. */
static int has_joint_stamp(const char *paths, const char *sums) {
  long long times = 0, inodes = 0;
  char *path = strdup(paths), now[48];
  if (!path) return 0;
  for (char *end; (end = strchr(path, '\n')); path = end + 1) {
    struct stat info;
    *end = 0;
    if (stat(path, &info) != 0) return 0;
    times += info.st_ctim.tv_sec * 1000LL;
    inodes += (uint32_t)info.st_ino;
  }
  snprintf(now, sizeof now, "%lld:%lld", times, inodes);
  return same(now, sums);
}

static int is_letter(unsigned char c) { return c >= 0x80 || ((c | 32) >= 'a' && (c | 32) <= 'z'); }
static int is_word(unsigned char c) { return is_letter(c) || c == '_' || (c >= '0' && c <= '9'); }

static int is_folder_name(const char *name) {
  if (!is_letter(*name)) return 0;
  while (is_word(*name)) name++;
  return *name == 0;
}

/* As isModuleFile in source_kinds.ts. The record lists the extensions. */
static int is_module_file(const char *name, const Record *record) {
  if (!is_letter(*name)) return 0;
  while (is_word(*name) || *name == '\'') name++;
  const char *extension = NULL;
  while (*name == '.') {
    extension = ++name;
    while (is_word(*name) && (unsigned char)*name < 0x80) name++;
    if (name == extension) return 0;
  }
  if (*name || !extension) return 0;
  for (const Item *item = find(record, "source"); item && item < record->items + record->count &&
                                                  same(item->kind, "source"); item++)
    if (same(item->name, extension)) return 1;
  return 0;
}

/* Tells whether listModules in stamp.ts would give these names, each of which follows a space. */
static int has_modules(const char *path, const char *names, const Record *record) {
  char *padded, wanted[300];
  if (!names || asprintf(&padded, "%s ", names) < 0) return 0;
  size_t expected = 0, found = 0;
  for (const char *at = names; *at; at++) expected += at[0] == ' ' && at[1];
  DIR *folder = opendir(path);
  if (!folder) return expected == 0 && has_stamp(path, "absent");
  for (struct dirent *entry; (entry = readdir(folder));) {
    int is_source = is_module_file(entry->d_name, record);
    if (!is_source && !is_folder_name(entry->d_name)) continue;
    struct stat info = {.st_mode = DTTOIF(entry->d_type)};
    int is_unknown = entry->d_type == DT_LNK || entry->d_type == DT_UNKNOWN;
    if (is_unknown && fstatat(dirfd(folder), entry->d_name, &info, 0) != 0) continue;
    if (is_source ? !S_ISREG(info.st_mode) : !S_ISDIR(info.st_mode)) continue;
    snprintf(wanted, sizeof wanted, " %s%s ", entry->d_name, is_source ? "" : "/");
    found += strstr(padded, wanted) ? 1 : expected + 1;
  }
  closedir(folder);
  return found == expected;
}

/* Tells whether a folder has just these entries, which follow a space and each end in a slash. */
static int has_entries(const char *path, const char *names) {
  char *padded, wanted[300];
  if (!names || asprintf(&padded, "/%s", names + 1) < 0) return 0;
  size_t expected = 0, found = 0;
  for (const char *at = names; *at; at++) expected += *at == '/';
  DIR *folder = opendir(path);
  if (!folder) return expected == 0 && has_stamp(path, "absent");
  for (struct dirent *entry; (entry = readdir(folder));) {
    if (same(entry->d_name, ".") || same(entry->d_name, "..")) continue;
    snprintf(wanted, sizeof wanted, "/%s/", entry->d_name);
    found += strstr(padded, wanted) ? 1 : expected + 1;
  }
  closedir(folder);
  return found == expected;
}

static int holds(const Item *item, const Record *record) {
  const char *kind = item->kind, *name = item->name, *value = item->value;
  if (same(kind, "file")) return has_stamp(name, value);
  if (same(kind, "joint")) return has_joint_stamp(name, value);
  if (same(kind, "env")) return same(getenv(name) ? getenv(name) : "", value);
  if (same(kind, "folder"))
    return has_stamp(name, value) || has_modules(name, strchr(value, ' '), record);
  if (same(kind, "listing")) return has_stamp(name, value) || has_entries(name, strchr(value, ' '));
  if (same(kind, "link")) {
    char *real = realpath(name, NULL);
    return real && same(real, value);
  }
  struct stat info;
  if (same(kind, "time")) return stat(name, &info) != 0 || info.st_size < atoll(value);
  return same(kind, "word") || same(kind, "set") || same(kind, "source") || same(kind, "open") ||
         same(kind, "cwd") || same(kind, "native") || same(kind, "confined");
}

/* Notes for dk what Deno is about to change. See caller.ts. */
static void note_caller(void) {
  unsigned ignored = 0;
  struct sigaction action;
  for (int number = 1; number < 32; number++)
    if (sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN)
      ignored |= 1u << (number - 1);
  struct rlimit limit;
  char text[48];
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  snprintf(text, sizeof text, "%llu %08x", (unsigned long long)limit.rlim_cur, ignored);
  setenv("DKCODER_CALLER", text, 1);
}

static void remove_added_variables(void) {
  const char *added = getenv("DKCODER_ADDED");
  char *names = added ? strdup(added) : NULL;
  for (char *name; (name = strsep(&names, " "));) unsetenv(name);
}

static void raise_stack_limit(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur >= STACK_BYTES) return;
  limit.rlim_cur = limit.rlim_max < STACK_BYTES ? limit.rlim_max : STACK_BYTES;
  setrlimit(RLIMIT_STACK, &limit);
}

/* Becomes the recorded program. Returns only if it cannot, with the variables as they were. */
static void start(const Record *record, char **args, int count, const char *cwd) {
  size_t variables = 0, length = 0;
  while (environ[variables]) variables++;
  char **original = environ, **copy = calloc(variables + 1, sizeof *copy);
  const char **words = calloc(record->count + count + 1, sizeof *words);
  const Item *folder = find(record, "cwd");
  if (!copy || !words || !find(record, "word") || (folder && chdir(folder->name) != 0)) return;
  environ = memcpy(copy, original, variables * sizeof *copy);
  if (find(record, "confined")) note_caller();
  else remove_added_variables();
  for (const Item *item = record->items; item < record->items + record->count; item++) {
    if (same(item->kind, "set")) setenv(item->name, item->value, 1);
    if (same(item->kind, "word")) words[length++] = item->name;
  }
  memcpy(words + length, args, count * sizeof *args);
  if (find(record, "native")) raise_stack_limit();
  execv(words[0], (char **)words);
  environ = original;
  if (folder && chdir(cwd) != 0) exit(125);
}

/* Checks a record under the lock that keeps gc away. Starting any program releases the lock. */
static int still_holds(const Record *record, const char *home) {
  char *path;
  if (asprintf(&path, "%s/dk-1/locks/store.lock", home) < 0) return 0;
  int lock = open(path, O_RDONLY | O_CLOEXEC);
  if (lock < 0 || flock(lock, LOCK_SH | LOCK_NB) != 0) return 0;
  for (size_t i = 0; i < record->count; i++)
    if (!holds(&record->items[i], record)) return 0;
  return 1;
}

static void try_warm_run(const char *home, const char *launcher, char **args, int count) {
  char *cwd = getcwd(NULL, 0);
  if (*launcher == '/') launcher = realpath(launcher, NULL);
  if (!cwd || !launcher) return;
  for (int length = 1; length <= count && length <= LONGEST_PREFIX; length++) {
    if (confines(args[length - 1])) return;
    char *key;
    size_t size;
    FILE *fields = open_memstream(&key, &size);
    if (!fields) return;
    fprintf(fields, "dk-run-2%c%s%c%s%c%d%c", 0, launcher, 0, cwd, 0, length, 0);
    for (int i = 0; i < length; i++) fwrite(args[i], 1, strlen(args[i]) + 1, fields);
    if (fclose(fields) != 0) return;
    char *path = record_path(home, key, size);
    Record record;
    if (!path || !read_record(path, key, size, &record)) continue;
    if (length < count && !find(&record, "open")) continue;
    if (still_holds(&record, home)) start(&record, args + length, count - length, cwd);
    return;
  }
}

int main(int argc, char **argv) {
  int count = argc > 4 ? atoi(argv[3]) : -1;
  if (count < 0 || count > argc - 5) return WORKS;
  try_warm_run(argv[1], argv[2], argv + argc - count, count);
  note_caller();
  execv(argv[4], argv + 4);
  fprintf(stderr, "error: Cannot start \"%s\": %m\n", argv[4]);
  return 107;
}

/* Lets objects that were compiled for glibc 2.38 or later link with an earlier one. That release
   gave the functions which read numbers new names, as they also accept "0b", and added two others.
   No header is included, since a new one would rename the calls below in the same way. */

typedef __SIZE_TYPE__ size_t;
typedef __WCHAR_TYPE__ wchar_t;
typedef __builtin_va_list va_list;

#define SUPPLY __attribute__((weak, visibility("hidden")))

#define READS_NUMBER(result, name, character) \
  extern result name(const character *, character **, int); \
  SUPPLY result __isoc23_##name(const character *text, character **end, int base) { \
    return name(text, end, base); \
  }
READS_NUMBER(long, strtol, char)
READS_NUMBER(unsigned long, strtoul, char)
READS_NUMBER(long long, strtoll, char)
READS_NUMBER(unsigned long long, strtoull, char)
READS_NUMBER(__INTMAX_TYPE__, strtoimax, char)
READS_NUMBER(__UINTMAX_TYPE__, strtoumax, char)
READS_NUMBER(long, wcstol, wchar_t)
READS_NUMBER(unsigned long, wcstoul, wchar_t)

#define SCANS(name, source) \
  extern int __isoc99_v##name(source, const char *, va_list); \
  SUPPLY int __isoc23_v##name(source from, const char *format, va_list arguments) { \
    return __isoc99_v##name(from, format, arguments); \
  } \
  SUPPLY int __isoc23_##name(source from, const char *format, ...) { \
    va_list arguments; \
    __builtin_va_start(arguments, format); \
    int count = __isoc99_v##name(from, format, arguments); \
    __builtin_va_end(arguments); \
    return count; \
  }
SCANS(sscanf, const char *)
SCANS(fscanf, void *)

SUPPLY size_t strlcpy(char *to, const char *from, size_t room) {
  size_t length = __builtin_strlen(from);
  if (room > 0) {
    size_t kept = length < room ? length : room - 1;
    __builtin_memcpy(to, from, kept);
    to[kept] = 0;
  }
  return length;
}

SUPPLY size_t strlcat(char *to, const char *from, size_t room) {
  size_t used = 0;
  while (used < room && to[used] != 0) used++;
  return used + strlcpy(to + used, from, room - used);
}

/* OCaml 4 runs native code on the system's stack, which is 8 MB by default. Linux grows it up to
   the current limit, and leaves at least 128 MB free below it. */

#include <sys/resource.h>

__attribute__((constructor)) static void dk_raise_stack_limit(void) {
  const rlim_t wanted = 120 << 20;
  struct rlimit limit;
  if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur >= wanted) return;
  limit.rlim_cur = limit.rlim_max < wanted ? limit.rlim_max : wanted;
  setrlimit(RLIMIT_STACK, &limit);
}

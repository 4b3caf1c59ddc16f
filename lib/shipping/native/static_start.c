/* Runs in place of main, and then calls it, in an executable that holds its C library. */

#define _GNU_SOURCE
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <nss.h>
#include <ucontext.h>
/* A program that looks nothing up then holds none of that code. */
#pragma weak __nss_configure_lookup
#endif

extern int __real_main(int argc, char **argv);

/* The machine's nsswitch.conf may name plugins, and glibc would load them along with a second C
   library of another version. From glibc 2.34, "files" and "dns" are built in. */
static void use_built_in_lookups(void) {
#ifdef __GLIBC__
  static const char *const databases[] = {
    "passwd", "group", "initgroups", "shadow", "services", "protocols", "networks"
  };
  if (__nss_configure_lookup == NULL) return;
  for (unsigned i = 0; i < sizeof databases / sizeof *databases; i++) {
    __nss_configure_lookup(databases[i], "files");
  }
  __nss_configure_lookup("hosts", "files dns");
#endif
}

static void leave(int number) {
  _exit(128 + number);
}

/* Linux drops the signals for which process 1 has no handler, so a container would not stop. */
static void obey_signals_as_process_one(void) {
  if (getpid() != 1) return;
  if (signal(SIGTERM, leave) == SIG_IGN) signal(SIGTERM, SIG_IGN);
  if (signal(SIGINT, leave) == SIG_IGN) signal(SIGINT, SIG_IGN);
}

#if defined(DK_OCAML_4) && defined(__GLIBC__)
/* OCaml 4 runs native code on the system's stack, which is 8 MB by default and which an emulator
   cannot grow. Only the pages that are touched take memory. */
#define STACK_BYTES (256 << 20)
#define GUARD_BYTES (1 << 20)

static int saved_argc;
static char **saved_argv;

static void call_main(void) {
  exit(__real_main(saved_argc, saved_argv));
}

/* Returns only if there is no room for the stack. */
static void run_on_large_stack(int argc, char **argv) {
  static ucontext_t context;
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK;
  char *stack = mmap(NULL, STACK_BYTES, PROT_READ | PROT_WRITE, flags, -1, 0);
  if (stack == MAP_FAILED || mprotect(stack, GUARD_BYTES, PROT_NONE) != 0) return;
  saved_argc = argc;
  saved_argv = argv;
  getcontext(&context);
  context.uc_stack.ss_sp = stack;
  context.uc_stack.ss_size = STACK_BYTES;
  makecontext(&context, call_main, 0);
  setcontext(&context);
}
#else
#define run_on_large_stack(argc, argv)
#endif

int __wrap_main(int argc, char **argv) {
  use_built_in_lookups();
  obey_signals_as_process_one();
  run_on_large_stack(argc, argv);
  return __real_main(argc, argv);
}

// The results of OCaml's `configure` on each platform. Running it with a cross compiler takes
// longer than the build, and it refuses Windows without gcc and flexlink. Each release of OCaml
// ignores the macros that only other releases use.

import type { Toolchain } from "../../toolchain/toolchain.ts";
import { defines } from "../defines.ts";
import type { Platform } from "../targets.ts";

const EVERYWHERE = `HAS_C99_FLOAT_OPS HAS_SOCKETS HAS_SOCKLEN_T HAS_IPV6 HAS_STDINT_H HAS_DIRENT
  HAS_REWINDDIR HAS_GETCWD HAS_SYSTEM HAS_UTIME HAS_GETHOSTNAME HAS_MKTIME HAS_PUTENV
  HAS_NICE HAS_MKSTEMP HAVE_MAX_ALIGN_T HAVE_LABELS_AS_VALUES`;

const POSIX = `POSIX_SIGNALS HAS_WORKING_FMA HAS_WORKING_ROUND HAS_GETRUSAGE HAS_TIMES HAS_INET_ATON
  HAS_UNISTD HAS_LOCKF HAS_MKFIFO HAS_UTIMES HAS_FCHMOD HAS_TRUNCATE HAS_SELECT HAS_SYS_SELECT_H
  HAS_NANOSLEEP HAS_SYMLINK HAS_REALPATH HAS_WAIT4 HAS_WAITPID HAS_GETGROUPS HAS_SETGROUPS
  HAS_INITGROUPS HAS_TERMIOS HAS_SETITIMER HAS_UNAME HAS_GETTIMEOFDAY HAS_SETSID HAS_SETENV_UNSETENV
  HAS_LOCALE_H HAS_STRTOD_L HAS_MMAP HAS_PWRITE HAS_POSIX_SPAWN HAS_FFS HAS_SIGWAIT
  HAS_SYS_MMAN_H HAS_SOCKETPAIR OCAML_OS_TYPE="Unix"`;

const SYSTEMS: Record<Platform["system"], string> = {
  linux: `${POSIX} HAS_SECURE_GETENV HAS_DUP3 HAS_PIPE2 HAS_ACCEPT4 HAS_GETAUXVAL HAS_EXECVPE
    HAS_POSIX_MONOTONIC_CLOCK HAS_NANOSECOND_STAT=1 HAS_GETHOSTBYNAME_R=6 HAS_GETHOSTBYADDR_R=8
    HAS_FULL_THREAD_VARIABLES HAS_GETENTROPY HAS_LINUX_FUTEX_H HAS_GNU_GETAFFINITY_NP
    HAVE_STRUCT_STAT_ST_ATIM_TV_NSEC`,
  darwin: `${POSIX} HAS_ISSETUGID HAS_XLOCALE_H HAS_MACH_ABSOLUTE_TIME HAS_NANOSECOND_STAT=2
    HAS_CLOCK_GETTIME_NSEC_NP HAVE_STRUCT_STAT_ST_ATIMESPEC_TV_NSEC`,
  windows: `HAS_BROKEN_PRINTF HAS_STRERROR HAS_EXECVPE HAS_AFUNIX_H OCAML_OS_TYPE="Win32"`,
};

/** The headers that describe a platform to OCaml's runtime, by their paths under `include`. */
export function runtimeConfig(platform: Platform, toolchain: Toolchain): Record<string, string> {
  const { bits, system, cpu, name } = platform;
  const machine = [
    `SIZEOF_INT=4 SIZEOF_SHORT=2 SIZEOF_LONGLONG=8 SIZEOF_PTR=${bits / 8}`,
    `SIZEOF_LONG=${system === "windows" ? 4 : bits / 8}`,
    "PROFINFO_WIDTH=0 HEADER_RESERVED_BITS=0 CAML_SAFE_STRING SUPPORTS_ALIGNED_ATTRIBUTE",
    toolchain.version.startsWith("4.") ? "" : "NO_NAKED_POINTERS",
    bits === 64 ? "ARCH_SIXTYFOUR" : "",
    cpu === "arm" ? "ARCH_ALIGN_DOUBLE ARCH_ALIGN_INT64" : "",
    toolchain.config.flat_float_array === "false" ? "" : "FLAT_FLOAT_ARRAY",
  ];
  return {
    "caml/m.h": defines(machine.join(" ")),
    "caml/s.h": defines(`${EVERYWHERE} ${SYSTEMS[system]}`),
    "build_config.h": defines(
      `OCAML_STDLIB_DIR=${system === "windows" ? "L" : ""}"" HOST="${name}"`,
    ),
  };
}

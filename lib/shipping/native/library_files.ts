// The text files that go with a C library.

import { VERSION } from "../../base/version.ts";

/** The header that declares `dk_startup` and `dk_shutdown`. */
export function libraryHeader(id: string): string {
  const guard = `DK_${id.replace(/\W/g, "_")}_H`;
  return `/* The OCaml script ${id} as a C library. Written by dk. */

#ifndef ${guard}
#define ${guard}

#ifdef __cplusplus
extern "C" {
#endif

/* Starts OCaml and runs the script: the top level of its modules, then its __init. Afterwards
   caml_named_value, from <caml/callback.h>, finds what it gave to Callback.register.
   argv becomes Sys.argv. It ends with NULL, or is NULL. An uncaught exception ends the process. */
void dk_startup(char **argv);

/* Runs the script's at_exit functions, flushes its channels and stops OCaml for good. */
void dk_shutdown(void);

#ifdef __cplusplus
}
#endif

#endif
`;
}

/** The file for pkg-config. `privateFlags` link what the static library needs. */
export function pkgConfig(id: string, privateFlags: readonly string[]): string {
  return `Name: ${id}
Description: The OCaml script ${id}, built by dk ${VERSION}
Version: 0
Cflags: -I\${pcfiledir}
Libs: -L\${pcfiledir} -l${id}
Libs.private: ${privateFlags.join(" ")}
`;
}

// Where things are in OCaml's sources. OCaml 4 keeps the Unix library for Windows in a folder of
// its own; OCaml 5 has one folder, whose Makefile says which files serve which system.

import { statIfExists } from "../../base/files.ts";
import { basename } from "../../base/path.ts";
import { cFilesIn } from "../c_libraries/build_library.ts";

/** Sources in `runtime/` that serve native code, the debugging runtime or OCaml's own build. */
const NOT_BYTECODE = /^(\w+_nat|clambda_checks|frame_descriptors|instrtrace|main|sak|tsan)\.c$/;

/** The C sources of the bytecode runtime for one system. */
export interface RuntimeFiles {
  core: string[];
  /** Those of Unix, Str and threads. */
  libraries: string[];
  /** Where the libraries find their own headers. */
  headerFolders: string[];
}

/** The Unix library for Windows in OCaml 4, if the sources have it. */
function win32unix(sources: string): string | undefined {
  return [`${sources}/otherlibs/win32unix`].find(statIfExists);
}

function makefileOf(folder: string): string {
  return Deno.readTextFileSync(`${folder}/Makefile`).replaceAll("\\\n", "");
}

function unixFiles(sources: string, windows: boolean, work: string): string[] {
  const unix = `${sources}/otherlibs/unix`;
  const separate = win32unix(sources);
  if (separate && !windows) return cFilesIn(unix);
  if (separate) {
    // Copy the files shared with the Unix version, or they would include the Unix headers beside
    // them.
    const borrowed = /^UNIX_FILES *=(.*)/m.exec(makefileOf(separate))![1]!.match(/\w+\.c/g)!;
    for (const name of borrowed) Deno.copyFileSync(`${unix}/${name}`, `${work}/${name}`);
    return [...cFilesIn(separate), ...cFilesIn(work)];
  }
  const [forWindows, forUnix] = makefileOf(unix).match(/(?<=^OS_C_SOURCES \+=.*,).*(?=\))/gm)!;
  const unwanted = (windows ? forUnix : forWindows)!.match(/\w+/g)!.map((stem) => `${stem}.c`);
  return cFilesIn(unix).filter((path) =>
    !unwanted.includes(basename(path)) && !path.endsWith(windows ? "_unix.c" : "_win32.c")
  );
}

/** Lists the files to compile. Some may be copies, in the empty folder `work`. */
export function runtimeFiles(
  sources: string,
  { windows, work }: { windows: boolean; work: string },
): RuntimeFiles {
  const others = `${sources}/otherlibs`;
  return {
    core: cFilesIn(`${sources}/runtime`).filter((path) =>
      !NOT_BYTECODE.test(basename(path)) && basename(path) !== (windows ? "unix.c" : "win32.c")
    ),
    libraries: [
      ...unixFiles(sources, windows, work),
      ...cFilesIn(`${others}/str`),
      ...cFilesIn(`${others}/systhreads`),
    ],
    headerFolders: [windows && win32unix(sources) || [], `${others}/unix`].flat(),
  };
}

/** The headers that replace those in `installed` for Windows, by their paths under `include`. */
export function windowsHeaders(sources: string, installed: string): Record<string, string> {
  const folder = win32unix(sources);
  return {
    // Clang's __builtin_setjmp restores a wrong frame pointer on 64-bit Windows. The C library's
    // `_setjmp` with a NULL frame does no stack unwinding, which is all that OCaml wants from the
    // builtin.
    "caml/fail.h": Deno.readTextFileSync(`${installed}/fail.h`)
      .replace("intptr_t buf[5]", "jmp_buf buf")
      .replace("__builtin_setjmp(buf)", "_setjmp(buf, NULL)")
      .replace("__builtin_longjmp", "longjmp"),
    ...folder && { "caml/unixsupport.h": Deno.readTextFileSync(`${folder}/unixsupport.h`) },
  };
}

/** The OCaml sources of the Unix library for Windows, by file name. */
export function windowsUnix(sources: string): Record<string, string> {
  const [unix, separate] = [`${sources}/otherlibs/unix`, win32unix(sources)];
  return {
    "unix.ml": Deno.readTextFileSync(separate ? `${separate}/unix.ml` : `${unix}/unix_win32.ml`),
    "unixLabels.ml": Deno.readTextFileSync(`${unix}/unixLabels.ml`),
  };
}

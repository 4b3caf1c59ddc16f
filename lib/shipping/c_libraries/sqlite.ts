// Debian's source package has SQLite's original sources. A parser generator and Tcl scripts turn
// them into the amalgamation, `sqlite3.c`, which is compiled.

import { statIfExists } from "../../base/files.ts";
import { shellWord } from "../../base/shell_word.ts";
import { environmentWith } from "../debian_tools.ts";
import { CTools } from "../native/c_tools.ts";
import { runStep } from "../run_step.ts";
import { buildLibrary, type BuiltLibrary, type LibraryContext } from "./build_library.ts";

/** The compile options of the distribution's own build, which a script may rely on. */
const FEATURES = `ENABLE_COLUMN_METADATA ENABLE_FTS3 ENABLE_FTS3_PARENTHESIS ENABLE_FTS4 ENABLE_FTS5
  ENABLE_RTREE ENABLE_MATH_FUNCTIONS ENABLE_DBSTAT_VTAB ENABLE_UNLOCK_NOTIFY SOUNDEX SECURE_DELETE
  ENABLE_UPDATE_DELETE_LIMIT LIKE_DOESNT_MATCH_BLOBS USE_URI MAX_VARIABLE_NUMBER=250000`
  .split(/\s+/).map((name) => `-DSQLITE_${name}`);

async function amalgamate(root: string, { toolchain, request }: LibraryContext): Promise<void> {
  const tools = CTools.of(toolchain);
  const env = await environmentWith({ "make": "make", "tclsh8.6": "tcl8.6" }, request);
  const unpacked = env.PATH?.split(":")[0], bin = `${root}/dk-bin`;
  const scripts = [`${unpacked}/../share/tcltk/tcl8.6`].find(statIfExists);
  Deno.mkdirSync(bin);
  const script = (
    name: string,
    variables: Record<string, string>,
    words: readonly string[],
  ): void => {
    const settings = Object.entries(variables).map(([key, value]) => `${key}=${shellWord(value)}`);
    const text = `#!/bin/sh\n${[...settings, "exec", ...words.map(shellWord)].join(" ")} "$@"\n`;
    Deno.writeTextFileSync(`${bin}/${name}`, text, { mode: 0o755 });
  };
  script("tclsh", scripts ? { TCL_LIBRARY: scripts } : {}, ["tclsh8.6"]);
  script("dk-cc", { ...toolchain.env }, tools.compiler);
  const args = [
    "-f",
    "main.mk",
    "TOP=.",
    "BCC=dk-cc -w",
    `OPTS=${FEATURES.join(" ")}`,
    "sqlite3.c",
  ];
  const command = {
    program: "sh",
    args: ["-c", 'PATH=$PWD/dk-bin:$PATH exec make "$@"', "sh", ...args],
    cwd: root,
    env,
  };
  await runStep(command, "Cannot generate the source of SQLite");
}

/** SQLite for the compiler's platform, built on first use. */
export function openSqlite(context: LibraryContext): Promise<BuiltLibrary> {
  return buildLibrary(context, {
    name: "sqlite3",
    packages: ["libsqlite3-dev"],
    inputs: [FEATURES],
    async prepare(folders) {
      const root = folders[0]!;
      await amalgamate(root, context);
      const posix = context.cc.platform.system === "windows" ? [] : ["-DHAVE_USLEEP"];
      return {
        groups: [{ files: [`${root}/sqlite3.c`], flags: [...FEATURES, ...posix, "-DNDEBUG"] }],
        headers: [`${root}/sqlite3.h`, `${root}/src/sqlite3ext.h`],
      };
    },
  });
}

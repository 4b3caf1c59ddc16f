// Deno's Windows build needs a newer Wine than Debian 12's: version 8 lacks bcryptprimitives.dll,
// and V8 cannot reserve its memory there. This unpacks Debian 13's, with its C library, privately.

import { dirname, join } from "@std/path";
import { removeIfExists } from "../../lib/base/files.ts";
import { Witness } from "../../lib/base/witness.ts";
import { installFromDebianRelease } from "../../lib/toolchain/install_tool.ts";
import type { Box, RunOptions } from "../support/box.ts";
import { SHARED_HOME as dataHome } from "../support/shared_home.ts";
import { succeed } from "./use_dk.ts";

const FOLDER = join(dirname(dataHome), "test-wine-10");
const LIBRARIES = "/usr/lib/x86_64-linux-gnu";
const PROGRAMS = `${FOLDER}/usr/lib/wine`;
const ENV = {
  WINEPREFIX: join(FOLDER, "prefix"),
  WINEDEBUG: "-all",
  // Nothing is offered for download, and a crash opens no debugger.
  WINEDLLOVERRIDES: "mscoree=;mshtml=;winedbg.exe=d",
  LC_ALL: "C.UTF-8",
  // Debian's build aborts if this is set.
  TMPDIR: undefined,
};

/** What Wine calls a path of this machine. */
export const onWindows = (path: string) => `Z:${path.replaceAll("/", "\\")}`;

/** Installs Wine 10. It runs programs in the box until it is disposed. */
export async function openWine(box: Box) {
  const request = { dataHome, witness: new Witness(), offline: false, allowInsecureHttp: false };
  removeIfExists(`${FOLDER}/usr`);
  Deno.mkdirSync(FOLDER, { recursive: true });
  for (const name of ["libwine", "wine64", "libc6"]) {
    const root = await installFromDebianRelease(name, "trixie", request);
    await succeed(box, ["cp", "-al", `${root}/usr`, FOLDER]);
  }
  // Debian makes this file when it installs Wine.
  const zlib = `${LIBRARIES}/wine/x86_64-windows/zlib1.dll`;
  Deno.copyFileSync(zlib, FOLDER + zlib);
  for (const [from, to] of [["wine64", "wine64"], ["wineserver64", "wineserver"]]) {
    await succeed(box, [
      ...["patchelf", "--set-interpreter", `${FOLDER}${LIBRARIES}/ld-linux-x86-64.so.2`],
      ...["--force-rpath", "--set-rpath", FOLDER + LIBRARIES],
      ...["--output", `${PROGRAMS}/patched`, `${PROGRAMS}/${from}`],
    ]);
    Deno.renameSync(`${PROGRAMS}/patched`, `${PROGRAMS}/${to}`);
  }
  return {
    /** Wine's services would keep pipes open, so the output goes through files. */
    async exec(command: string[], options: RunOptions = {}) {
      const [out, err] = ["stdout", "stderr"].map((name) => join(box.root, name));
      const shell = ["sh", "-c", `"$@" >"${out}" 2>"${err}"`, "sh", `${PROGRAMS}/wine64`];
      const env = { ...ENV, ...options.env };
      const { code } = await box.exec([...shell, ...command], { ...options, env });
      const read = (path: string) => Deno.readTextFileSync(path).replaceAll("\r\n", "\n");
      return { code, stdout: read(out), stderr: read(err) };
    },
    async [Symbol.asyncDispose]() {
      await box.exec([`${PROGRAMS}/wineserver`, "-k"], { env: ENV });
    },
  };
}

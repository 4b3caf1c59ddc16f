// Runs the executables of other systems.

import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { type Box, lacks } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

export const EMULATORS: Record<string, string | undefined> = {
  linux_x86_64: "env",
  linux_x86: "qemu-i386-static",
  linux_arm64: "qemu-aarch64-static",
  android_x86_64: "qemu-x86_64-static",
  android_arm64v8a: "qemu-aarch64-static",
  android_arm32v7a: "qemu-arm-static",
  darwin_x86_64: undefined,
  darwin_arm64: undefined,
  windows_x86_64: "wine",
  windows_x86: "wine",
};

export const LACKS_EMULATORS = lacks("file", ...Object.values(EMULATORS).filter(Boolean));

const WINE = {
  WINEPREFIX: join(SHARED_HOME, "..", "test-wine"),
  WINEDEBUG: "-all",
  // Nothing is offered for download, and a crash opens no debugger.
  WINEDLLOVERRIDES: "mscoree=;mshtml=;winedbg.exe=d",
  LC_ALL: "C.UTF-8",
};

export const targetFlags = (abis: string[]) => abis.flatMap((abi) => ["--target", abi]);

export const fileOf = (id: string, abi: string) =>
  `target/${id}-${abi}${abi.startsWith("windows") ? ".exe" : ""}`;

/** Runs an executable. Wine's services would keep pipes open, so the output goes through files. */
export async function emulate(box: Box, [id, abi]: [string, string], args: string[] = []) {
  const command = ["sh", "-c", '"$@" >stdout 2>stderr', "sh", EMULATORS[abi], fileOf(id, abi)];
  const { code } = await box.exec([...command, ...args], { env: WINE });
  const read = (name: string) => box.read(name).replaceAll("\r\n", "\n");
  return { code, stdout: read("stdout"), stderr: read("stderr") };
}

/** Checks that a Mach-O executable loads only the system's library, and is signed if need be. */
export async function checkMachO(box: Box, [id, abi]: [string, string]) {
  const cpu = abi.slice("darwin_".length);
  const { stdout } = await box.exec(["file", fileOf(id, abi)]);
  assertMatch(stdout, new RegExp(`Mach-O 64-bit ${cpu} executable.*NOUNDEFS.*PIE`));
  const bytes = Deno.readFileSync(box.path(fileOf(id, abi)));
  const word = (at: number) => new DataView(bytes.buffer).getUint32(at, true);
  const commands = new Map<number, number[]>();
  for (let i = 0, at = 32; i < word(16); i++, at += word(at + 4)) {
    commands.set(word(at), [...commands.get(word(at)) ?? [], at]);
  }
  const [MAIN, LOAD_DYLIB, SIGNATURE] = [0x80000028, 0xc, 0x1d];
  assertEquals(commands.get(MAIN)?.length, 1);
  const libraries = commands.get(LOAD_DYLIB).map((at) =>
    new TextDecoder().decode(bytes.subarray(at + word(at + 8), at + word(at + 4))).split("\0")[0]
  );
  assertEquals(libraries, ["/usr/lib/libSystem.B.dylib"]);
  if (cpu !== "arm64") return;
  const [signature] = commands.get(SIGNATURE);
  assertEquals(word(signature + 8) + word(signature + 12), bytes.length);
}

const SYSTEM = Deno.build.os;

/** The ABI of this machine, such as `linux_x86_64` or `darwin_arm64`. */
export const HOST_ABI = `${SYSTEM}_${Deno.build.arch === "aarch64" ? "arm64" : Deno.build.arch}`;

/** The separator of the folders in `PATH` and similar variables on this machine. */
export const PATH_SEPARATOR: string = SYSTEM === "windows" ? ";" : ":";

/** The extension of programs on this machine. */
export const EXE: string = SYSTEM === "windows" ? ".exe" : "";

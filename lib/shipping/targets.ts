import { UsageError } from "../base/errors.ts";
import { HOST_ABI } from "../base/host.ts";
import { nearest } from "../base/nearest.ts";

/** A processor and a system for which C can be compiled. Targets may share one, and its runtime. */
export interface Platform {
  /** zig's name for it, such as `aarch64-linux-musl`. */
  readonly name: string;
  readonly system: "linux" | "windows" | "darwin";
  readonly cpu: "x86_64" | "x86" | "aarch64" | "arm";
  readonly bits: 32 | 64;
  /** The flags that select it in Clang. */
  readonly clangFlags: readonly string[];
}

// SSE2 gives the same floating-point results as the other processors; the x87 does not.
const X86 = ["-march=pentium4", "-mfpmath=sse"];
const ARM = ["-mfpu=vfpv3-d16", "-mfloat-abi=hard"];
// Skips the vector intrinsics, which take half the time of parsing <windows.h> and which it does
// not use.
const WINDOWS = ["-D__X86INTRIN_H"];

function platform(name: string, triple: string, flags: string[] = []): Platform {
  const [cpu, system] = name.replace("macos", "darwin").split("-") as [
    Platform["cpu"],
    Platform["system"],
  ];
  const bits = cpu.endsWith("64") ? 64 : 32;
  return { name, system, cpu, bits, clangFlags: ["-target", triple, ...flags] };
}

const LINUX_X86_64 = platform("x86_64-linux-musl", "x86_64-linux-musl");
const LINUX_ARM64 = platform("aarch64-linux-musl", "aarch64-linux-musl");

// A static executable needs only the kernel, so Android shares the runtimes of Linux.
const PLATFORMS: Record<string, Platform> = {
  linux_x86_64: LINUX_X86_64,
  linux_x86: platform("x86-linux-musl", "i686-linux-musl", X86),
  linux_arm64: LINUX_ARM64,
  android_x86_64: LINUX_X86_64,
  android_arm64v8a: LINUX_ARM64,
  android_arm32v7a: platform("arm-linux-musleabihf", "armv7a-linux-musleabihf", ARM),
  darwin_x86_64: platform("x86_64-macos", "x86_64-apple-macos11"),
  darwin_arm64: platform("aarch64-macos", "arm64-apple-macos11"),
  windows_x86_64: platform("x86_64-windows-gnu", "x86_64-w64-windows-gnu", WINDOWS),
  windows_x86: platform("x86-windows-gnu", "i686-w64-windows-gnu", [...X86, ...WINDOWS]),
};

/** The names of all targets, the host's first. */
export const ABIS: readonly string[] = [...new Set([HOST_ABI, ...Object.keys(PLATFORMS)])];

/** The targets that `--target` values name; all of them for `all` or none. Throws `UsageError`. */
export function chooseTargets(names: readonly string[]): string[] {
  for (const name of names) {
    if (name === "all" || ABIS.includes(name)) continue;
    const meant = nearest(name, ABIS);
    throw new UsageError(`Unknown target "${name}"`, {
      hint: `${meant ? `Did you mean ${meant}? ` : ""}The targets are all, ${ABIS.join(", ")}`,
    });
  }
  const every = names.length === 0 || names.includes("all");
  return ABIS.filter((abi) => every || names.includes(abi));
}

/** Throws a `UsageError` unless there is exactly one target, as `--output` names a single file. */
export function checkOneTarget(abis: readonly string[]): void {
  if (abis.length === 1) return;
  throw new UsageError(`--output names one file, but there are ${abis.length} targets`, {
    hint: "Give one --target, or leave out --output",
  });
}

/** The platform for which a target's interpreter and C stubs are compiled. */
export function platformOf(abi: string): Platform {
  return PLATFORMS[abi]!;
}

/** A variable whose value is not UTF-8, with its bad bytes replaced. Works only on Linux. */
function lossyValue(name: string): string | undefined {
  try {
    const entries = Deno.readTextFileSync("/proc/self/environ").split("\0");
    return entries.find((entry) => entry.startsWith(`${name}=`))?.slice(name.length + 1);
  } catch {
    return undefined;
  }
}

/** An environment variable, or `undefined` if it is unset or empty, or Deno denies reading it. */
export function getEnv(name: string): string | undefined {
  if (Deno.permissions.querySync({ name: "env", variable: name }).state !== "granted") return;
  try {
    return Deno.env.get(name) || undefined;
  } catch (error) {
    if (!(error instanceof Deno.errors.InvalidData)) throw error;
    return lossyValue(name);
  }
}

/**
 * The working directory. Deno cannot return a path that is not UTF-8, so on Linux such a directory
 * is named by its link in /proc, which is valid for this process and its children.
 */
export function workingDirectory(): string {
  try {
    return Deno.cwd();
  } catch (error) {
    if (Deno.build.os !== "linux" || !(error instanceof Deno.errors.InvalidData)) throw error;
    return `/proc/${Deno.pid}/cwd`;
  }
}

/** Tells whether a Deno permission is granted in full, with no allow list or deny list. */
export function isWhollyGranted(name: "read" | "write" | "net" | "run" | "env" | "ffi"): boolean {
  const { state, partial } = Deno.permissions.querySync({ name });
  return state === "granted" && !partial;
}

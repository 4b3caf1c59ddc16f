/** A value that is not UTF-8, with its bad bytes replaced. Only Linux shows it at all. */
function lossyValue(name: string): string | undefined {
  try {
    const entries = Deno.readTextFileSync("/proc/self/environ").split("\0");
    return entries.find((entry) => entry.startsWith(`${name}=`))?.slice(name.length + 1);
  } catch {
    return undefined;
  }
}

/** An environment variable, or `undefined` if it is unset, empty or not dk's to read. */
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
 * The working directory. Deno cannot name one whose path is not UTF-8, so on Linux that one goes by
 * its link in /proc, which is valid for this process and its children.
 */
export function workingDirectory(): string {
  try {
    return Deno.cwd();
  } catch (error) {
    if (Deno.build.os !== "linux" || !(error instanceof Deno.errors.InvalidData)) throw error;
    return `/proc/${Deno.pid}/cwd`;
  }
}

/** Tells whether Deno lets dk do all of one kind of thing. */
export function isWhollyGranted(name: "read" | "write" | "net" | "run" | "env" | "ffi"): boolean {
  const { state, partial } = Deno.permissions.querySync({ name });
  return state === "granted" && !partial;
}

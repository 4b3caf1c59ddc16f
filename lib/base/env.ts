/** An environment variable, or `undefined` if it is unset, empty or not dk's to read. */
export function getEnv(name: string): string | undefined {
  if (Deno.permissions.querySync({ name: "env", variable: name }).state !== "granted") return;
  return Deno.env.get(name) || undefined;
}

/** Tells whether Deno lets dk do all of one kind of thing. */
export function isWhollyGranted(name: "read" | "write" | "net" | "run" | "env" | "ffi"): boolean {
  const { state, partial } = Deno.permissions.querySync({ name });
  return state === "granted" && !partial;
}

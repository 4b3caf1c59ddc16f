/** An environment variable, or `undefined` if it is unset, empty or not dk's to read. */
export function getEnv(name: string): string | undefined {
  if (Deno.permissions.querySync({ name: "env", variable: name }).state !== "granted") return;
  return Deno.env.get(name) || undefined;
}

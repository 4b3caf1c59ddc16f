const ESCAPES = /(?:%[0-9a-f]{2})+/gi;

/**
 * The path that a `file:` URL names. As for Deno and git, a `%` that starts no escape stands for
 * itself. Bytes that are not UTF-8 become U+FFFD, so this never throws.
 */
export function pathOfUrl({ hostname, pathname }: URL): string {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const path = pathname
    .replace(ESCAPES, (run) => decoder.decode(Uint8Array.fromHex(run.replaceAll("%", ""))));
  if (Deno.build.os !== "windows") return path;
  return (hostname ? `//${hostname}${path}` : path.replace(/^\/(?=[a-z]:)/i, ""))
    .replaceAll("/", "\\");
}

/** A C header that defines each word of `macros`, which is `NAME` or `NAME=VALUE`. */
export function defines(macros: string): string {
  return macros.trim().split(/\s+/)
    .map((macro) => `#define ${macro.includes("=") ? macro.replace("=", " ") : `${macro} 1`}\n`)
    .join("");
}

/**
 * Tells whether a library, named as in `-l`, is a part of the system's C library. pkg-config does
 * not describe those.
 */
export function isSystemLibrary(name: string): boolean {
  return /^(c|m|rt|dl|util|pthread)$/.test(name);
}

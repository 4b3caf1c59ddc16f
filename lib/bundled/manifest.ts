// A remote import cannot list a folder, so each bundled library names its files. A library is
// loaded only when a script reaches it.

import type { Bundle, Substitute } from "./bundle.ts";

/**
 * The bundled libraries by id. Each `module Name = Path` in a library's `lib__.ml` is a member
 * that is only another name for `Path`.
 */
export const BUNDLES: Readonly<Record<string, () => Promise<{ default: Bundle }>>> = {
  DkCoder_Std: () => import("./DkCoder_Std/files.ts"),
  DkImplicit_Std: () => import("./DkImplicit_Std/files.ts"),
  DkRuntime_Std: () => import("./DkRuntime_Std/files.ts"),
};

/** What gives every supported compiler the standard library of OCaml 4.14. */
export const SUBSTITUTES: readonly Substitute[] = [];

import { dirname, isInside } from "../base/path.ts";
import { isInSwitch } from "./findlib_path.ts";
import { isCompilersOwn } from "./sources.ts";
import { debianOriginOf } from "./store/control_file.ts";
import type { Package, Toolchain } from "./toolchain.ts";

/**
 * Who built a package: `ocaml` if it comes with the compiler, the compiler's release or archive,
 * `opam`, or `path` if dk only found it on the machine.
 */
export function sourceOfPackage({ name, dir }: Package, toolchain: Toolchain): string {
  const { compiler, provider, source, release } = toolchain;
  if (isCompilersOwn(name)) return "ocaml";
  const isBuilt = toolchain.roots().some((root) => root.kind === "opam" && isInside(root.dir, dir));
  const isOfSwitch = (provider === "opam" || isInSwitch(compiler)) &&
    isInside(dirname(compiler.binDir), dir);
  if (isBuilt || isOfSwitch) return "opam";
  if (provider === "archive" && isInside(dirname(compiler.binDir), dir)) return source;
  return release && debianOriginOf(name, `${dir}/`) ? source : "path";
}

// Turns a root that holds Debian's `ocaml` package into a working compiler.

import { listIfExists, removeIfExists, statIfExists, writeAtomically } from "../../base/files.ts";
import { shellWord } from "../../base/shell_word.ts";
import type { SearchPaths } from "../store/receipt.ts";
import { Unavailable } from "./client.ts";
import { stdlibIn } from "./debian_root.ts";
import { librariesOf, loaderOf, TRIPLET } from "./relocate_programs.ts";

/** The machine's own C compiler, if it has one. */
export function machineGcc(): string | undefined {
  const path = `/usr/bin/${TRIPLET}-gcc`;
  return statIfExists(path) && statIfExists(`/usr/bin/${TRIPLET}-as`) ? path : undefined;
}

/** A script that runs `gcc` with the headers and the C library of a root. */
function gccScript(gcc: string, root: string): string {
  return `#!/bin/sh
root=${shellWord(root)}
lib=${shellWord(librariesOf(root))}
is_static=
for argument; do
  case $argument in -static | -static-pie) is_static=1 ;; esac
done
if [ -z "$is_static" ]; then
  set -- -Xlinker --dynamic-linker=${shellWord(loaderOf(root))} \\
    -Xlinker --disable-new-dtags -Xlinker -rpath="$lib" "$@"
fi
exec ${shellWord(gcc)} --sysroot="$root" -B "$lib" "$@" -L "$lib"
`;
}

/** Writes the root's findlib.conf and wrapper scripts, and returns its search paths. */
export function finishCompilerRoot(root: string): { site: SearchPaths; stdlib: string } {
  const stdlib = stdlibIn(root), bin = `${root}/usr/bin`;
  if (!stdlib) throw new Unavailable("apt's OCaml has no standard library where dk looks");
  const own = listIfExists(bin).find(({ name }) => /-linux-gnu-gcc-\d+$/.test(name));
  // The compiler calls gcc by this name, so a script under it can add the root's flags.
  removeIfExists(`${bin}/${TRIPLET}-gcc`);
  const script = gccScript(own ? `${bin}/${own.name}` : machineGcc() ?? "cc", root);
  writeAtomically(`${bin}/${TRIPLET}-gcc`, script, { mode: 0o755 });
  // ocamlmklib would start the compilers in /usr/bin, whatever PATH says.
  if (!statIfExists(`${bin}/ocamlmklib.byte`)) {
    Deno.renameSync(`${bin}/ocamlmklib`, `${bin}/ocamlmklib.byte`);
  }
  const [real, ocamlc, ocamlopt] = ["ocamlmklib.byte", "ocamlc", "ocamlopt"].map((name) =>
    shellWord(`${bin}/${name}`)
  );
  // ocamlmklib hands these two paths to a shell, so they are quoted twice.
  const flags = `-ocamlc ${shellWord(ocamlc!)} -ocamlopt ${shellWord(ocamlopt!)}`;
  writeAtomically(`${bin}/ocamlmklib`, `#!/bin/sh\nexec ${real} ${flags} "$@"\n`, { mode: 0o755 });
  const path = [stdlib, `${stdlib}/METAS`];
  const settings = { path: path.join(":"), stdlib, destdir: stdlib, ldconf: "ignore" };
  writeAtomically(
    `${root}/usr/etc/findlib.conf`,
    Object.entries(settings).map(([name, value]) => `${name}=${JSON.stringify(value)}\n`).join(""),
  );
  return { site: { bins: [bin], roots: path, stubs: [`${stdlib}/stublibs`] }, stdlib };
}

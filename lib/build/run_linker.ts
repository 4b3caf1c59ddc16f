import { Buffer } from "node:buffer";
import { DkError } from "../base/errors.ts";
import { EXE } from "../base/host.ts";
import { capture } from "../base/process.ts";
import type { Builder } from "./builder.ts";
import { BytecodeProgram } from "../ocaml_formats/bytecode_program.ts";
import { ifSupported, Unsupported } from "../ocaml_formats/marshal.ts";
import { readObjectFile } from "../ocaml_formats/object_file.ts";
import { BEFORE_PACKAGES } from "./relink.ts";
import { compilerOf, includeFlags, toolCommand } from "./workshop.ts";

const FEWEST_TO_THIN = 100;

/** Links the object files that are in `cwd`, and gives the program's path. */
async function linkIn(builder: Builder, cwd: string, objects: readonly string[]): Promise<string> {
  const { analysis: { entries, packages }, workshop, options: { backend } } = builder;
  const words = [
    ...["-g", "-o", `program${EXE}`, ...includeFlags(packages)],
    ...packages.flatMap(({ linkFlags }) => linkFlags),
    ...objects.slice(0, BEFORE_PACKAGES),
    ...packages.flatMap(({ archives }) => archives[backend]),
    ...objects.slice(BEFORE_PACKAGES),
  ];
  // A file of arguments has no limit on its length.
  Deno.writeTextFileSync(`${cwd}/arguments`, words.map((word) => `${word}\0`).join(""));
  const reads = packages.map(({ dir }) => dir);
  const call = { tool: compilerOf(backend), args: ["-args0", "arguments"], cwd, reads };
  const { success, stderr } = await capture(toolCommand(workshop, call));
  if (success) return `${cwd}/program${EXE}`;
  const { Diagnostics } = await import("./diagnostics.ts");
  throw new DkError(`Cannot link ${entries[0]!.id}`, {
    output: new Diagnostics(builder.analysis).rewrite(stderr),
    hint: /unavailable|No implementation/.test(stderr)
      ? "A module that has values needs an .ml beside its .mli"
      : /external function/.test(stderr)
      ? "dk links C code only from packages; name the package with #require"
      : undefined,
  });
}

/**
 * The bytecode linker unpacks all debug information only to write it out again, in twenty times its
 * size in memory. So it gets the object files without theirs, which is then put back as it is.
 */
async function linkThin(
  builder: Builder,
  files: ReadonlyMap<string, string>,
): Promise<string | undefined> {
  const { workshop } = builder, { values } = workshop.engine, cwd = workshop.makeFolder();
  const objects = ifSupported(() =>
    [...files].map(([name, hash]) => {
      const { code, debug, thin } = readObjectFile(values.read(hash));
      Deno.writeFileSync(`${cwd}/${name}`, thin());
      return { debug, size: code.length };
    })
  );
  if (!objects) return;
  const linked = Buffer.from(Deno.readFileSync(await linkIn(builder, cwd, [...files.keys()])));
  return ifSupported(() => {
    const program = new BytecodeProgram(linked);
    for (const [followers, { debug, size }] of objects.slice(BEFORE_PACKAGES).reverse().entries()) {
      const piece = program.piece(followers);
      if (piece.code.length !== size) throw new Unsupported();
      piece.debug = debug;
    }
    return values.put(program.parts());
  });
}

/**
 * Links object files, given as values by their names in link order, and gives the program's hash.
 *
 * @throws {DkError} If the linker refuses them.
 */
export async function runLinker(
  builder: Builder,
  files: ReadonlyMap<string, string>,
): Promise<string> {
  const { workshop, options: { backend } } = builder, { values } = workshop.engine;
  const hash = backend === "bytecode" && files.size >= FEWEST_TO_THIN &&
    await linkThin(builder, files);
  if (hash) return hash;
  const cwd = workshop.makeFolder();
  for (const [name, value] of files) values.expose(value, cwd, name);
  const objects = [...files.keys()].filter((name) => !name.endsWith(".o"));
  return values.adopt(await linkIn(builder, cwd, objects));
}

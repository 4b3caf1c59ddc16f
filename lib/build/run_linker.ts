import { readLarge } from "../base/files.ts";
import { EXE } from "../base/host.ts";
import { capture } from "../base/process.ts";
import { BytecodeProgram } from "../ocaml_formats/bytecode_program.ts";
import { ifSupported, Unsupported } from "../ocaml_formats/marshal.ts";
import { readObjectFile } from "../ocaml_formats/object_file.ts";
import { LateParts } from "./late_parts.ts";
import { type ArgumentOptions, linkArguments, type LinkInputs, stageLink } from "./link_inputs.ts";
import { BEFORE_PACKAGES } from "./link_order.ts";
import { compilerOf, toolCommand } from "./workshop.ts";

const FEWEST_TO_THIN = 100;
const MANY_OBJECTS = 2000;

/** Links the object files that are in `cwd`, and gives the program's path. */
async function linkIn(inputs: LinkInputs, cwd: string, args: readonly string[]): Promise<string> {
  const { builder, plan: { entry, packages } } = inputs, { workshop, options } = builder;
  const { toolchain } = inputs.stubs ?? workshop;
  const libraryDirs = inputs.stubs?.linkFlags.flatMap((flag) => /^-L(.+)/.exec(flag)?.[1] ?? []);
  const reads = [...packages.map(({ dir }) => dir), ...libraryDirs ?? []];
  const call = {
    tool: compilerOf(options.backend),
    args: [...args, "-o", `program${EXE}`],
    cwd,
    reads,
    isLarge: inputs.files.size > MANY_OBJECTS,
  };
  const { success, stderr } = await capture(toolCommand({ ...workshop, toolchain }, call));
  if (success) return `${cwd}/program${EXE}`;
  throw (await builder.diagnostics()).linkFailure(entry, stderr);
}

/**
 * The bytecode linker unpacks all debug information only to write it out again, which takes twenty
 * times its size in memory. So this links object files stripped of their debug information, and
 * then copies that into the program unchanged.
 */
async function linkThin(inputs: LinkInputs, how: ArgumentOptions): Promise<string | undefined> {
  const { builder: { workshop }, files } = inputs,
    { values } = workshop.engine,
    cwd = workshop.makeFolder();
  const late = files.size > MANY_OBJECTS ? new LateParts() : undefined;
  const debugOf = (hash: string): Uint8Array => readObjectFile(values.read(hash)).debug();
  const objects = ifSupported(() =>
    [...files].map(([name, hash]) => {
      const { code, debug, thin } = readObjectFile(values.read(hash)), bytes = debug();
      Deno.writeFileSync(`${cwd}/${name}`, thin());
      return { hash, size: code.length, debugSize: bytes.length, debug: late ? undefined : bytes };
    })
  );
  if (!objects) return;
  const linked = readLarge(await linkIn(inputs, cwd, linkArguments(inputs, cwd, how)));
  const parts = ifSupported(() => {
    const program = new BytecodeProgram(linked);
    for (const [followers, object] of objects.slice(BEFORE_PACKAGES).reverse().entries()) {
      const { hash, size, debugSize, debug } = object;
      const piece = program.piece(followers);
      if (piece.code.length !== size) throw new Unsupported();
      piece.debug = debug ?? late!.standIn(debugSize, () => debugOf(hash));
    }
    return program.parts();
  });
  if (!parts) return;
  if (!late) return await values.putLarge(parts, cwd);
  late.write(`${cwd}/whole`, parts);
  return values.adopt(`${cwd}/whole`);
}

/**
 * Links a compiled plan, and gives the program's hash.
 *
 * @throws {DkError} If the linker refuses it.
 */
export async function runLinker(inputs: LinkInputs, how: ArgumentOptions): Promise<string> {
  const { builder: { workshop, options: { backend } }, files } = inputs;
  const hash = backend === "bytecode" && files.size >= FEWEST_TO_THIN &&
    await linkThin(inputs, how);
  if (hash) return hash;
  const cwd = workshop.makeFolder();
  return workshop.engine.values.adopt(await linkIn(inputs, cwd, stageLink(inputs, cwd, how)));
}

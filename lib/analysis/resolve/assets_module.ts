import { DkError } from "../../base/errors.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { log } from "../../base/log.ts";
import { ocamlString } from "../../base/ocaml_string.ts";
import { join } from "../../base/path.ts";
import type { Witness } from "../../base/witness.ts";
import { MAX_ASSET_BYTES } from "../limits.ts";

/** Far below the 16 MB that a string can hold on a 32-bit target. */
const PIECE_BYTES = 1 << 20;
/** Somewhat less than V8's maximum string length. */
const MAX_TEXT_BYTES = 500 << 20;

interface Survey {
  readonly witness: Witness;
  readonly files: { path: string; size: number }[];
}

function fileText(path: string, info: Deno.FileInfo): string {
  const bytes = Deno.readFileSync(path);
  const pieces: string[] = [];
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    pieces.push(ocamlString(bytes.subarray(at, at + PIECE_BYTES)));
  }
  const executable = Deno.build.os !== "windows" && ((info.mode ?? 0) & 0o100) !== 0;
  return `File { executable = ${executable}; pieces = [ ${pieces.join("; ")} ] }`;
}

/**
 * Lists the assets at `path` without reading them, and returns a function that renders them as an
 * `Assets.tree`. Links are followed; `above` holds the real paths of the enclosing folders.
 */
function surveyTree(path: string, above: readonly string[], survey: Survey): () => string {
  const { witness, files } = survey;
  witness.source(path);
  const info = statIfExists(path);
  if (info?.isFile) {
    files.push({ path, size: info.size });
    return () => fileText(path, info);
  }
  if (!info?.isDirectory) {
    throw new DkError(`The asset "${path}" is ${info ? "no file or folder" : "a broken link"}`, {
      hint: "Remove it from assets__",
    });
  }
  const real = Deno.realPathSync(path);
  if (above.includes(real)) {
    throw new DkError(`The asset "${path}" is a link to a folder that holds it`, {
      hint: "Remove the link",
    });
  }
  const entries = listIfExists(path).map(({ name }) => {
    const text = surveyTree(join(path, name), [...above, real], survey);
    return () => `(${ocamlString(name)}, ${text()})`;
  });
  return () => `Folder [\n${entries.map((text) => text()).join(";\n")} ]`;
}

/**
 * Tells whether the files fit one JavaScript string as OCaml literals. An escaped byte takes up to
 * four characters.
 */
function fitAsText(files: Survey["files"]): boolean {
  const piece = new Uint8Array(PIECE_BYTES);
  let length = 0;
  for (const { path } of files) {
    using file = Deno.openSync(path);
    for (let read; length < MAX_TEXT_BYTES && (read = file.readSync(piece));) {
      length += ocamlString(piece.subarray(0, read)).length;
    }
  }
  return length < MAX_TEXT_BYTES;
}

function treeText(folder: string, witness: Witness): string {
  const files: Survey["files"] = [], text = surveyTree(folder, [], { witness, files });
  const total = files.reduce((sum, { size }) => sum + size, 0);
  if (total <= MAX_ASSET_BYTES || (total < MAX_TEXT_BYTES && fitAsText(files))) return text();
  const { path, size } = files.reduce((a, b) => b.size > a.size ? b : a);
  const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;
  const limit = `the limit of ${mebibytes(MAX_ASSET_BYTES)} for the assets of a library`;
  throw new DkError(
    size > MAX_ASSET_BYTES
      ? `The asset "${path}" has ${mebibytes(size)}, which is over ${limit}`
      : `"${folder}" has ${mebibytes(total)}, which is over ${limit}; its largest is "${path}"`,
    { place: { path }, hint: "Move it out of assets__, and let the script read it when it runs" },
  );
}

/**
 * The OCaml of a library's `Tr1Assets`, which holds every byte of its `assets__` folder.
 *
 * @throws {DkError} If an asset is neither a file nor a folder, or the assets are too large.
 */
export function assetsModule(
  { library, libraryDir, witness }: { library: string; libraryDir?: string; witness: Witness },
): string {
  const folder = libraryDir && join(libraryDir, "assets__");
  if (folder) witness.file(folder);
  const exists = folder && statIfExists(folder)?.isDirectory;
  if (!exists) {
    log.warn(`Tr1Assets is empty, as there is no folder "${folder ?? `${library}/assets__`}"`);
  }
  const tree = exists ? treeText(folder, witness) : "Folder []";
  const name = ocamlString(`${library}-${sha256(tree).slice(0, 32)}`);
  return `module LocalDir = struct
  let v : unit -> string = DkImplicit_Std.Assets.local_dir ~name:${name} (${tree})
end
`;
}

import { makeParent } from "../base/files.ts";
import { isAbsolute, join, toSlashes } from "../base/path.ts";

/** A user's file that a tool must find under its label. */
export interface LabelledFile {
  /** Relative, with slashes. It may start with `../`. */
  readonly label: string;
  bytes(): Uint8Array;
}

/**
 * Copies files into the empty folder `root`, and gives the working directory inside it that their
 * labels are relative to. A file whose label is absolute is left where it is.
 */
export function stageFiles(root: string, files: readonly LabelledFile[]): string {
  const copied = files.filter(({ label }) => !isAbsolute(label));
  const climbs = copied.map(({ label }) => toSlashes(join(label)).split("/").lastIndexOf("..") + 1);
  const cwd = root + "/_".repeat(Math.max(0, ...climbs));
  Deno.mkdirSync(cwd, { recursive: true });
  for (const { label, bytes } of copied) {
    makeParent(join(cwd, label));
    Deno.writeFileSync(join(cwd, label), bytes());
  }
  return cwd;
}

/** A label as an argument of a tool, which must not take it for an option. */
export function asArgument(label: string): string {
  return /^[-@]/.test(label) ? `./${label}` : label;
}

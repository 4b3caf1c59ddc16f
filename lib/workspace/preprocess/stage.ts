import type { Content } from "../../analysis/content.ts";
import type { PreprocessorJob } from "../../analysis/source_reader.ts";
import { makeParent } from "../../base/files.ts";
import { join } from "../../base/path.ts";
import type { Workshop } from "../../build/workshop.ts";

/** Where a preprocessor works. */
export interface Stage {
  readonly cwd: string;
  /** The path of the source from there. */
  readonly input: string;
  /** What it may have to read: the copies, and the files that are named by absolute paths. */
  readonly reads: readonly string[];
}

/** The inputs of a recipe that stand for a source and the files that it names. */
export function jobInputs({ content, files }: PreprocessorJob): Record<string, string> {
  const named = files.map(({ name, hash }, i) => [`its file ${i + 1}, ${name}`, hash]);
  return { "its source": content.hash, ...Object.fromEntries(named) };
}

/**
 * Copies a source and the files that it names into a new folder, each under its label, so that a
 * preprocessor finds them and cites them as the compiler would.
 */
export function stage(job: PreprocessorJob, workshop: Workshop): Stage {
  const files: [string, Content][] = [
    [job.label, job.content],
    ...job.files.map((file): [string, Content] => [file.label, file]),
  ];
  // A label may contain `../`, so nest the working directory deep enough to stay inside the folder.
  const depth = Math.max(...files.map(([label]) => label.split("../").length - 1));
  const root = workshop.makeFolder(), cwd = join(root, "_/".repeat(depth));
  Deno.mkdirSync(cwd, { recursive: true });
  for (const [label, content] of files) {
    makeParent(join(cwd, label));
    Deno.writeFileSync(join(cwd, label), content.bytes());
  }
  const input = job.label.replace(/^\//, "./").replace(/^-/, "./-");
  return { cwd, input, reads: [root, ...job.files.map(({ path }) => path)] };
}

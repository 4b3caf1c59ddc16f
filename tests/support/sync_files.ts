import type { Box } from "./box.ts";

type Files = Record<string, string>;

/** Changes the files in a folder of a box. It keeps each file's time, as a careless tool might. */
export function syncFiles(box: Box, dir: string, [before, after]: [Files, Files]) {
  for (const path in before) if (!(path in after)) Deno.removeSync(box.path(`${dir}/${path}`));
  for (const path in after) {
    if (before[path] === after[path]) continue;
    box.write({ [`${dir}/${path}`]: after[path] });
    Deno.utimeSync(box.path(`${dir}/${path}`), 1e9, 1e9);
  }
}

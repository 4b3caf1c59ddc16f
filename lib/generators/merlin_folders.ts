// The flags of a `.merlin` hold for all the files below it, so only one in each folder gives every
// script exactly its own siblings. But a project's ignore rules may cover the root's alone, as those
// that the original dk writes do, and dk must not fill `git status` with files.

import { readTextIfExists } from "../base/files.ts";
import type { EditedFolder, EditorScope } from "./editor_scope.ts";

/** One folder that sees what all the others do. Where names clash, the outer folder's wins. */
function merged(path: string, { opens, folders }: EditorScope): EditedFolder {
  const isShared = (name: string): boolean => name.endsWith("__open__");
  const depth = (name: string): number => name.split(".").length;
  const all = [...new Set(folders.flatMap((folder) => folder.opens))]
    .filter((name) => !opens.includes(name));
  const others = all.filter((name) => name.includes(".Others__."));
  const siblings = all.filter((name) => !isShared(name) && !others.includes(name));
  const [flags = [], ...rest] = folders.map((folder) => folder.flags);
  return {
    path,
    opens: [
      ...opens,
      ...others,
      ...siblings.sort((a, b) => depth(b) - depth(a)),
      ...all.filter(isShared),
    ],
    rewriters: [...new Set(folders.flatMap(({ rewriters }) => rewriters))].sort(),
    flags: rest.every((other) => other.join() === flags.join()) ? flags : [],
  };
}

/** The folders that get a `.merlin`, of which `root` is always one. */
export function merlinFolders(root: string, scope: EditorScope): readonly EditedFolder[] {
  const rules = (readTextIfExists(`${root}/.gitignore`) ?? "").split("\n").map((l) => l.trim());
  const ignoresAll = rules.some((rule) => /^(\*\*\/|\*)?\.merlin$/.test(rule));
  const { folders, opens, isAmbiguous } = scope;
  if (!ignoresAll && (rules.includes("/.merlin") || !isAmbiguous)) return [merged(root, scope)];
  if (folders.some(({ path }) => path === root)) return folders;
  return [...folders, { path: root, opens, rewriters: [], flags: [] }];
}

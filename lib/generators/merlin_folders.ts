// The flags of a `.merlin` apply to all the files below it, so it takes a `.merlin` in every folder
// to give each script exactly its own siblings. But a project's `.gitignore` may cover only the
// root's `.merlin`, as the one that the original dk writes does, and dk must not fill `git status`
// with files.

import { readTextIfExists } from "../base/files.ts";
import type { EditedFolder, EditorScope } from "./editor_scope.ts";

/** Merges the scopes of all folders into one at `path`. Where names clash, the outer one wins. */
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

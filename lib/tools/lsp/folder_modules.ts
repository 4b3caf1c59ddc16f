import { layoutFolders } from "../../analysis/resolve/nearby.ts";
import { dirname } from "../../base/path.ts";
import { listModules } from "../../base/stamp.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { moduleNameOfFile, modulize } from "../../ids/module_name.ts";
import { placeInLibrary } from "../../ids/place_in_library.ts";

/** Module names, each with its folder if it is one. */
type Members = [name: string, dir?: string][];

function membersOf(dir: string): Members {
  return listModules(dir).flatMap((entry): Members => {
    if (!entry.endsWith("/")) return [[moduleNameOfFile(entry)]];
    const name = entry.slice(0, -1), path = `${dir}/${name}`;
    return listModules(path).length > 0 ? [[modulize(name), path]] : [];
  }).filter(([name]) => !name.endsWith("__"));
}

/**
 * The modules, from files and folders, that `file` can name after the module path `around.path`. An
 * empty path gives the top-level ones.
 */
export function folderModules(
  file: string,
  around: { path: readonly string[]; youDirs: readonly string[] },
): string[] {
  const place = placeInLibrary(file), dirs = [dirname(file)];
  while (place && dirname(dirs.at(-1)!) !== place.youDir) dirs.push(dirname(dirs.at(-1)!));
  const youDirs = [...place ? [place.youDir] : [], ...around.youDirs];
  let members = [
    ...[...dirs, ...place ? [] : layoutFolders(dirs[0]!)].flatMap(membersOf)
      .filter(([name, dir]) => !isLibraryId(name) && (dir || name !== moduleNameOfFile(file))),
    ...youDirs.flatMap(membersOf).filter(([name, dir]) => dir && isLibraryId(name)),
  ];
  for (const step of around.path) {
    const dir = members.find(([name]) => name === step)?.[1];
    members = dir ? membersOf(dir) : [];
  }
  return members.map(([name]) => name);
}

import { statIfExists } from "../../base/files.ts";
import { dirname, isInside, join } from "../../base/path.ts";
import { Witness } from "../../base/witness.ts";
import { placeInLibrary } from "../../ids/place_in_library.ts";
import { loadProject } from "../../project/load_project.ts";
import type { Project } from "../../project/project.ts";
import type { Settings } from "../../workspace/settings.ts";

/**
 * Finds the project of each document. Editors start a server in any folder, so the working directory
 * counts only for the files that lie in it.
 */
export class Projects {
  /** The folders that the editor has open. */
  roots: readonly string[] = [];
  readonly #settings: Settings;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  #dirOf(path: string): string {
    const own = this.#settings.projectDir;
    const root = [...this.roots, own].find((dir) => isInside(dir, path));
    if (!root) return dirname(placeInLibrary(path)?.youDir ?? path);
    for (let dir = dirname(path); isInside(root, dir) && dir !== root; dir = dirname(dir)) {
      if (statIfExists(join(dir, "dkproject.jsonc"))) return dir;
    }
    // An editor may be opened on a part of a project.
    return isInside(own, root) && statIfExists(join(own, "dkproject.jsonc")) ? own : root;
  }

  /** dk's settings, with the project that a document belongs to. */
  settingsFor(path: string): Settings {
    return { ...this.#settings, projectDir: this.#dirOf(path), witness: new Witness() };
  }

  /** @throws {DkError} If the project's file is malformed. */
  projectOf(path: string): Promise<Project> {
    const { projectDir, youDirs, witness } = this.settingsFor(path);
    return loadProject(projectDir, { youDirs, witness });
  }
}

// dk replaces or removes a command only if the file's hash shows that dk wrote it. The hashes are
// kept beside the commands, so that they survive the removal of a data home and serve all data
// homes.

import { getEnv } from "../../base/env.ts";
import { DkError, UsageError } from "../../base/errors.ts";
import {
  isAbsent,
  listIfExists,
  readTextIfExists,
  removeIfExists,
  writeAtomically,
} from "../../base/files.ts";
import { sha256, sha256File } from "../../base/hash.ts";
import { EXE, PATH_SEPARATOR } from "../../base/host.ts";
import { isObject } from "../../base/is_object.ts";
import { lock } from "../../base/lock.ts";
import { isAbsolute, join, resolve } from "../../base/path.ts";

const RECORDS = ".dk-installed";
const RECORD_VERSION = 1;
const COMMAND_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}\p{M}_.+-]*$/u;
const LONGEST_NAME_BYTES = 200;

/** A command that dk installed. */
export interface InstalledCommand {
  name: string;
  /** The script that it was built from. */
  script: string;
  /** Whether the file is still the one that dk wrote. */
  state: "intact" | "changed" | "missing";
}

/** Throws a `UsageError` unless `name` is a plain file name that a shell would run. */
export function checkCommandName(name: string): void {
  if (COMMAND_NAME.test(name) && new TextEncoder().encode(name).length <= LONGEST_NAME_BYTES) {
    return;
  }
  throw new UsageError(`${JSON.stringify(name)} is not the name of a command`, {
    hint: `Use at most ${LONGEST_NAME_BYTES} letters, digits and "_.+-", as in --name word-count`,
  });
}

function lstatIfExists(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.lstatSync(path);
  } catch (error) {
    if (!isAbsent(error)) throw error;
  }
}

/** The folder of the user's own commands. */
export class CommandFolder {
  readonly path: string;

  /** `$XDG_BIN_HOME`, or else `~/.local/bin`. */
  constructor() {
    const chosen = getEnv("XDG_BIN_HOME"), home = getEnv("HOME") ?? getEnv("USERPROFILE");
    // The XDG specification says to ignore a relative path.
    if (chosen && isAbsolute(chosen)) this.path = resolve(chosen);
    else if (home) this.path = resolve(home, ".local", "bin");
    else {
      throw new DkError("Cannot tell where your commands are kept, as HOME is not set", {
        hint: "Set XDG_BIN_HOME to the absolute path of a folder on PATH",
      });
    }
  }

  fileOf(name: string): string {
    return join(this.path, name + EXE);
  }

  /** Tells whether `PATH` lists this folder, under any name. */
  isOnPath(): boolean {
    const real = Deno.realPathSync(this.path);
    return (getEnv("PATH") ?? "").split(PATH_SEPARATOR).some((folder) => {
      try {
        return Deno.realPathSync(folder) === real;
      } catch {
        return false;
      }
    });
  }

  #recordPath(name: string): string {
    return join(this.path, RECORDS, `${name}.json`);
  }

  /**
   * Reads a command's record. One that is damaged or has another format version counts as absent.
   */
  #record(name: string): { script: string; sha256: unknown[] } | undefined {
    let record: unknown;
    try {
      record = JSON.parse(readTextIfExists(this.#recordPath(name)) ?? "null");
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
    if (!isObject(record) || record.version !== RECORD_VERSION) return;
    const { script, sha256 } = record;
    if (typeof script === "string" && Array.isArray(sha256)) return { script, sha256 };
  }

  /** The command that dk installed under a name, if it did. */
  find(name: string): InstalledCommand | undefined {
    const record = this.#record(name), file = this.fileOf(name);
    if (!record) return;
    const found = lstatIfExists(file);
    const isIntact = found?.isFile && record.sha256.includes(sha256File(file));
    return {
      name,
      script: record.script,
      state: isIntact ? "intact" : found ? "changed" : "missing",
    };
  }

  /** The commands that dk installed, by name. */
  list(): InstalledCommand[] {
    return listIfExists(join(this.path, RECORDS)).filter(({ name }) => name.endsWith(".json"))
      .flatMap(({ name }) => this.find(name.slice(0, -".json".length)) ?? []);
  }

  /** Throws a `DkError` if something that dk did not write has the name. */
  checkReplaceable(name: string): void {
    if (!lstatIfExists(this.fileOf(name)) || this.find(name)?.state === "intact") return;
    throw new DkError(`Will not replace "${this.fileOf(name)}", which dk did not write`, {
      hint: "Choose another name with --name, or remove that file yourself",
    });
  }

  #lock(): Promise<Disposable> {
    return lock(join(this.path, RECORDS, "lock"), { waitingFor: "another dk Install" });
  }

  /** Writes a command, and returns the one that it replaces. Throws as `checkReplaceable` does. */
  async install(
    name: string,
    { program, script }: { program: Uint8Array; script: string },
  ): Promise<InstalledCommand | undefined> {
    using _ = await this.#lock();
    this.checkReplaceable(name);
    const before = this.find(name), hash = sha256(program), file = this.fileOf(name);
    const remember = (hashes: string[]): void =>
      writeAtomically(
        this.#recordPath(name),
        `${JSON.stringify({ version: RECORD_VERSION, script, sha256: hashes })}\n`,
      );
    // The record lists both hashes during the write, so it matches the file whenever dk is killed.
    if (before?.state === "intact") remember([sha256File(file), hash]);
    else remember([hash]);
    writeAtomically(file, program, { mode: 0o777 });
    remember([hash]);
    return before;
  }

  /** Removes a command's record, and its file unless that has changed. Returns the old state. */
  async uninstall(name: string): Promise<InstalledCommand | undefined> {
    using _ = await this.#lock();
    const command = this.find(name);
    if (command?.state === "intact") removeIfExists(this.fileOf(name));
    if (command) removeIfExists(this.#recordPath(name));
    return command;
  }
}

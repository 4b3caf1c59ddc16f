// Decides which content of a library is accepted. The checksum or commit first seen is pinned: in
// `dk.lock` if the project declares the library, else in the data home. Only `dk Lock` changes a
// pin.

import { readCacheFile, writeCacheFile } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { DkError, messageOf } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { HOST_ABI } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { ABI_VARIABLE } from "../../base/url_text.ts";
import type { Witness } from "../../base/witness.ts";
import { changeLock, type Lock, type LockedLibrary, lockPathOf } from "../lock_file.ts";
import { pinOf, readLock } from "../lock_file.ts";
import type { Download } from "./them_download.ts";
import { describeSource, publicForm, type ThemSource } from "./them_source.ts";
import { findStored, type StoredLibrary } from "./them_store.ts";

const MEMO_TAG = "dk-library-pin-1";

/** What decides where libraries come from, and whether the lock file may change. */
export interface ThemOptions {
  dataHome: string;
  witness: Witness;
  offline: boolean;
  locked: boolean;
  allowInsecureHttp: boolean;
  /** Accept what each source gives now, and leave the lock file to the caller. */
  update?: boolean;
}

/** A library that a script has reached. */
export interface Wanted {
  id: string;
  source: ThemSource;
  /** The declaring library's id, or the declaring file's path from the project. */
  declaredBy: string;
  /** Whether it belongs in the project's lock file. */
  ofProject: boolean;
  /** The folder against which a relative path to a repository is resolved. */
  base: string;
}

/** A library in the data home, with its entry for the lock file. */
export interface PinnedLibrary extends StoredLibrary {
  readonly id: string;
  /** The key of its entry in the lock file. */
  readonly key: string;
  readonly entry: LockedLibrary;
  /** Whether the entry belongs in the project's lock file. */
  readonly ofProject: boolean;
}

function keyOf({ id, source }: Wanted): string {
  const varies = "url" in source && source.url.some((url) => url.includes(ABI_VARIABLE));
  return varies ? `${id}@${HOST_ABI}` : id;
}

function entryOf({ source, declaredBy }: Wanted, pin: string): LockedLibrary {
  const shown = publicForm(source);
  return "git" in shown
    ? { ...shown, commit: pin, declaredBy }
    : { url: shown.url, sha256: pin, declaredBy };
}

function isFrom(entry: LockedLibrary, source: ThemSource): boolean {
  const locked = JSON.stringify(publicForm(entry)), wanted = JSON.stringify(publicForm(source));
  // Older locks hold a host's name only from the end of its last ABI variable.
  return locked === wanted || locked === wanted.replace(/(?<="https?:\/\/)[^/"]*@/gi, "");
}

/** The pins of one project. */
export class Pins {
  readonly #options: ThemOptions;
  readonly #path: string;
  readonly #lock?: Lock;

  constructor(projectDir: string, options: ThemOptions) {
    this.#options = options;
    this.#path = lockPathOf(projectDir);
    options.witness.file(this.#path);
    this.#lock = readLock(this.#path);
  }

  /** The library with the content that its pin allows, fetched if the data home lacks it. */
  async obtain(wanted: Wanted): Promise<PinnedLibrary> {
    const { id, source, ofProject, base } = wanted;
    const { dataHome, offline, locked, update, witness } = this.#options;
    const key = keyOf(wanted);
    const found = this.#lock?.libraries[key];
    const agrees = found !== undefined && isFrom(found, source);
    const old = ofProject || agrees ? found : undefined;
    const declared = "url" in source ? source.sha256 : undefined;
    if (locked && !update && !agrees) {
      const locks = found ? `takes it from ${describeSource(publicForm(found))}` : "lacks it";
      throw new DkError(`${id} comes from ${describeSource(source)}, but dk.lock ${locks}`, {
        hint: 'Run "dk Lock", or drop --locked',
      });
    }
    const origin = JSON.stringify([id, publicForm(source), "git" in source && base]);
    const memo = `${areaOf(dataHome, "memos")}/library-${sha256(origin).slice(0, 32)}`;
    const remembered = readCacheFile<string>(memo, MEMO_TAG);
    const script = wanted.declaredBy.endsWith(".ml") ? ` ${wanted.declaredBy}` : "";
    const hint = `If you trust the new content, run "dk Lock${script}" to accept it`;

    let expected: Download["expected"];
    if (old && !update) expected = { pin: pinOf(old), by: "dk.lock", hint };
    if (declared && expected && declared !== expected.pin) {
      const message = `The checksum declared for ${id} is ${declared}, but dk.lock has`;
      throw new DkError(`${message} ${expected.pin}`, { hint });
    }
    if (declared) {
      expected = { pin: declared, by: "its declaration", hint: 'Check its "url" and "sha256"' };
    } else if (!expected && remembered && (offline || (!ofProject && !update))) {
      expected = { pin: remembered, by: "an earlier run", hint };
      witness.file(memo);
    }
    // If the source differs from the locked one, download it to check that the content is the same.
    const verify = old !== undefined && !agrees && !update && !declared &&
      remembered !== expected?.pin;
    let stored = expected && !verify ? findStored(dataHome, { id, pin: expected.pin }) : undefined;
    if (!stored) {
      if (offline) {
        throw new DkError(`${id} is not in the cache, and --offline forbids fetching it`, {
          hint: `Run once without --offline to fetch it from ${describeSource(source)}`,
        });
      }
      const { downloadLibrary } = await import("./them_download.ts");
      stored = await downloadLibrary({ ...this.#options, id, source, base, expected, verify });
      // Fetching a pinned commit by its hash does not show what the revision points to now, so that
      // result is not cached.
      const isAskedFor = "git" in source && expected !== undefined && !verify;
      if (!isAskedFor) writeCacheFile(memo, MEMO_TAG, stored.pin);
      if (!ofProject) witness.file(memo);
    }
    const entry = entryOf(wanted, stored.pin);
    if (ofProject && !update && !agrees) await this.#record(key, entry);
    return { ...stored, id, key, entry, ofProject };
  }

  async #record(key: string, entry: LockedLibrary): Promise<void> {
    const { dataHome, witness } = this.#options;
    witness.unrepeatable();
    try {
      await changeLock(
        { path: this.#path, dataHome },
        (lock) => ({ ...lock, libraries: { ...lock.libraries, [key]: entry } }),
      );
    } catch (error) {
      if (error instanceof DkError || error instanceof Deno.errors.NotCapable) throw error;
      log.warn(`Cannot record ${key} in ${this.#path}, so it is not locked: ${messageOf(error)}`);
    }
  }
}

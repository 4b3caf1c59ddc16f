// A value is a file named by the SHA-256 of its content. It is published by a rename and never
// changed, and nothing uses it before its content is known to match its name.

import { concatBytes } from "../base/bytes.ts";
import { areaOf } from "../base/data_home.ts";
import { isWhollyGranted } from "../base/env.ts";
import { DkError } from "../base/errors.ts";
import type { FileHashes } from "../base/file_hashes.ts";
import { readLarge, removeIfExists, writeAtomically, writeWhole } from "../base/files.ts";
import { sha256, sha256File, sha256Large } from "../base/hash.ts";
import { ABSENT, type Stamp, stampOf } from "../base/stamp.ts";

// Values are executable, since any of them may be a program.
const MODE = 0o755;

// ext4 keeps a link's target in the inode if it is under 60 bytes, and takes up to twenty times
// longer to remove a longer one. So a folder of links reaches the store through one short name.
const STORE_LINK = ".v";
const NAME_LENGTH = 56;

/** The name of a value's file: the start of its hash. */
export function valueName(hash: string): string {
  return hash.slice(0, NAME_LENGTH);
}

// A run after an edit looks at a handful of values. Hashing those is quicker than loading and
// saving the cached hashes of thousands.
const SMALL_BYTES = 64 << 10;
const SMALL_ONES_WITHOUT_MEMO = 48;

/** Hashing on another thread takes two more copies of the bytes, which a huge program cannot afford. */
const MOST_BYTES_COPIED = 24 << 20;

/** A value that was assumed to be in the store is missing or damaged. Building again fixes it. */
export class ValueLost extends DkError {
  constructor(path: string) {
    super(`The build result "${path}" is missing or damaged`, {
      hint: "Run dk again with --preclean",
    });
  }
}

/** The content-addressed files of one data home. */
export class ValueStore {
  readonly dir: string;
  readonly #hashes: FileHashes;
  readonly #canLink: boolean = Deno.build.os !== "windows" && isWhollyGranted("read") &&
    isWhollyGranted("write");
  readonly #linkedDirs: Set<string> = new Set();
  readonly #intact: Set<string> = new Set();

  readonly #openSmallHashes: () => FileHashes;
  #smallHashes?: FileHashes;
  #smallOnesSeen = 0;
  #readAhead?: { hash: string; bytes: Uint8Array<ArrayBuffer> };
  #room?: Uint8Array<ArrayBuffer>;

  /**
   * `hashes` caches the hashes of large values. Small ones may have their own cache, opened lazily.
   */
  constructor(
    dataHome: string,
    hashes: FileHashes,
    openSmallHashes: () => FileHashes = () => hashes,
  ) {
    this.#openSmallHashes = openSmallHashes;
    this.dir = areaOf(dataHome, "values");
    this.#hashes = hashes;
    Deno.mkdirSync(this.dir, { recursive: true });
  }

  /** The path of the value with this hash, which may not exist. */
  pathOf(hash: string): string {
    return `${this.dir}/${valueName(hash)}`;
  }

  #memoFor({ size }: Stamp): FileHashes | undefined {
    if (size > SMALL_BYTES) return this.#hashes;
    if (++this.#smallOnesSeen > SMALL_ONES_WITHOUT_MEMO) {
      return this.#smallHashes ??= this.#openSmallHashes();
    }
  }

  #checkedPath(hash: string): string {
    if (!this.has(hash)) throw new ValueLost(this.pathOf(hash));
    return this.pathOf(hash);
  }

  /** Tells whether the value is present and undamaged. */
  has(hash: string): boolean {
    if (this.#intact.has(hash)) return true;
    const path = this.pathOf(hash), stamp = stampOf(path);
    if (stamp.text === ABSENT) return false;
    if ((this.#memoFor(stamp)?.hashOf(path, stamp) ?? sha256File(path)) !== hash) return false;
    this.#intact.add(hash);
    return true;
  }

  /** Moves a file from a scratch folder into the store, and returns its hash. */
  adopt(path: string): string {
    return this.#take(path, sha256File(path));
  }

  #take(path: string, hash: string): string {
    // Replacing a good copy would change its stamp, and invalidate every warm run that relies on
    // it.
    if (this.has(hash)) {
      Deno.removeSync(path);
      return hash;
    }
    if (Deno.build.os !== "windows") Deno.chmodSync(path, MODE);
    Deno.renameSync(path, this.pathOf(hash));
    return this.#published(hash);
  }

  /**
   * The bytes of a value.
   *
   * @throws {ValueLost} If the store does not have it.
   */
  read(hash: string): Uint8Array<ArrayBuffer> {
    return Deno.readFileSync(this.#checkedPath(hash));
  }

  /** Like {@linkcode read}, and quicker for something as large as a program. */
  readLarge(hash: string): Uint8Array<ArrayBuffer> {
    const ahead = this.#readAhead;
    this.#readAhead = undefined;
    return ahead?.hash === hash ? ahead.bytes : readLarge(this.#checkedPath(hash));
  }

  /**
   * Reads a value ahead of {@linkcode readLarge}, and makes room for {@linkcode putLarge} to store
   * a new version of it. Call it while there is nothing else to do.
   */
  prepareToRewrite(hash: string): void {
    if (!this.has(hash)) return;
    const bytes = readLarge(this.pathOf(hash));
    this.#readAhead = { hash, bytes };
    // The kernel provides memory only at its first use, and that is the slow part of a copy.
    if (bytes.length <= MOST_BYTES_COPIED) {
      this.#room = new Uint8Array(bytes.length + SMALL_BYTES).fill(1);
    }
  }

  /**
   * Copies a value to a file, which is replaced in one step.
   *
   * @throws {ValueLost} If the store does not have it.
   */
  copy(hash: string, path: string): void {
    const draft = `${path}.${Deno.pid}.tmp`;
    try {
      Deno.copyFileSync(this.#checkedPath(hash), draft);
      if (Deno.build.os !== "windows") Deno.chmodSync(draft, 0o644);
      Deno.renameSync(draft, path);
    } catch (error) {
      removeIfExists(draft);
      throw error;
    }
  }

  /** Stores bytes, which may come in parts, and returns their hash. */
  put(bytes: Uint8Array | readonly Uint8Array[]): string {
    const hash = sha256(bytes);
    if (this.has(hash)) return hash;
    writeAtomically(this.pathOf(hash), bytes, { mode: MODE });
    return this.#published(hash);
  }

  /** Like {@linkcode put}, and quicker for something as large as a program. */
  async putLarge(parts: readonly Uint8Array[], scratchDir: string): Promise<string> {
    if (parts.reduce((sum, { length }) => sum + length, 0) > MOST_BYTES_COPIED) {
      return this.put(parts);
    }
    const bytes = concatBytes(parts, this.#room);
    this.#room = undefined;
    // Another thread hashes while this one writes.
    const hashing = sha256Large(bytes), path = `${scratchDir}/value`;
    {
      using file = Deno.createSync(path);
      writeWhole(file, bytes);
    }
    return this.#take(path, await hashing);
  }

  #published(hash: string): string {
    const path = this.pathOf(hash), stamp = stampOf(path);
    this.#memoFor(stamp)?.remember(path, hash, stamp);
    this.#intact.add(hash);
    return hash;
  }

  /** The path of a copy of a value, for a program that insists on an extension. */
  pathWithExtension(hash: string, extension: ".so"): string {
    const path = this.pathOf(hash) + extension;
    if (this.#hashes.hashOf(path) !== hash) {
      writeAtomically(path, this.read(hash), { mode: MODE });
      this.#hashes.remember(path, hash);
    }
    return path;
  }

  /**
   * Links or copies a value into a scratch folder, for a program to read.
   *
   * @throws {ValueLost} If the store does not have it.
   */
  expose(hash: string, dir: string, name: string): void {
    const path = this.#checkedPath(hash);
    // A hard link would change the value's stamp. Deno lets only those with every permission make
    // symbolic links, and Windows only administrators.
    if (!this.#canLink) return Deno.copyFileSync(path, `${dir}/${name}`);
    if (!this.#linkedDirs.has(dir)) Deno.symlinkSync(this.dir, `${dir}/${STORE_LINK}`);
    this.#linkedDirs.add(dir);
    Deno.symlinkSync(`${STORE_LINK}/${valueName(hash)}`, `${dir}/${name}`);
  }
}

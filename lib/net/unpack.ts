// Archives are untrusted. Nothing is written through a symbolic link, because links are created
// last, and each is first resolved against the archive's own listing to check that it stays inside.

import { DkError, messageOf } from "../base/errors.ts";
import { makeParent } from "../base/files.ts";
import { writeAll } from "../base/log.ts";
import type { Member } from "./archive_member.ts";

/** The default limit on an archive's unpacked size. */
export const MAX_UNPACKED_BYTES = 256 * 2 ** 20;
const MAX_MEMBERS = 200_000;
const MAX_LINK_HOPS = 40;
const WINDOWS = Deno.build.os === "windows";

function isRooted(path: string): boolean {
  return /^([\\/]|[A-Za-z]:)/.test(path);
}

function termsOf(path: string): string[] {
  return path.split(/[\\/]/).filter((term) => term !== "" && term !== ".");
}

function safePath(name: string): string {
  const terms = termsOf(name);
  const aliased = WINDOWS && terms.some((term) => /:|[. ]$/.test(term));
  if (isRooted(name) || terms.includes("..") || name.includes("\0") || aliased) {
    throw new Error(`the path ${JSON.stringify(name)} leaves the folder`);
  }
  return terms.join("/");
}

/** Normalizes a path, as some file systems ignore differences of case or Unicode composition. */
function fold(path: string): string {
  return path.normalize("NFC").toLowerCase();
}

function staysInside(path: string, links: ReadonlyMap<string, string>): boolean {
  const here: string[] = [];
  const ahead = termsOf(path);
  for (let hops = 0, term; (term = ahead.shift()) !== undefined;) {
    if (term === "..") {
      if (here.pop() === undefined) return false;
      continue;
    }
    const target = links.get([...here, term].join("/"));
    if (target === undefined) here.push(term);
    else if (isRooted(target) || ++hops > MAX_LINK_HOPS) return false;
    else ahead.unshift(...termsOf(target));
  }
  return true;
}

function makeLinks(links: ReadonlyMap<string, string>, destination: string): void {
  const folded = new Map([...links].map(([path, target]) => [fold(path), fold(target)]));
  for (const [path, target] of links) {
    const terms = fold(path).split("/");
    const underLink = terms.some((_, i) => folded.has(terms.slice(0, i).join("/")));
    const backslash = !WINDOWS && target.includes("\\");
    if (underLink || backslash || !staysInside(path, links) || !staysInside(fold(path), folded)) {
      throw new Error(
        `the link ${JSON.stringify(path)} to ${JSON.stringify(target)} leaves the folder`,
      );
    }
  }
  for (const [path, target] of links) {
    makeParent(`${destination}/${path}`);
    Deno.symlinkSync(target, `${destination}/${path}`, { type: "file" });
  }
}

async function extract(
  members: AsyncIterable<Member>,
  destination: string,
  maxBytes: number,
): Promise<void> {
  const links = new Map<string, string>();
  const sizes = new Map<string, number>();
  let [count, total] = [0, 0];
  const spend = (bytes: number): void => {
    if ((total += bytes) > maxBytes) throw new Error(`it holds more than ${describe(maxBytes)}`);
  };
  for await (const member of members) {
    if (++count > MAX_MEMBERS) throw new Error(`it has more than ${MAX_MEMBERS} members`);
    const path = safePath(member.name);
    const full = `${destination}/${path}`;
    if (member.kind === "folder") {
      Deno.mkdirSync(full, { recursive: true });
    } else if (path === "") {
      throw new Error("a member has no name");
    } else if (member.kind === "symlink") {
      links.set(path, member.target);
    } else if (member.kind === "hardlink") {
      const original = safePath(member.target);
      const size = sizes.get(original);
      if (size === undefined) throw new Error(`the link ${JSON.stringify(path)} leads to no file`);
      if (original === path) continue;
      spend(size);
      makeParent(full);
      Deno.copyFileSync(`${destination}/${original}`, full);
      sizes.set(path, size);
    } else {
      const before = total;
      makeParent(full);
      const mode = member.executable ? 0o755 : 0o644;
      using file = Deno.openSync(full, { create: true, write: true, truncate: true, mode });
      for await (const chunk of member.content) {
        spend(chunk.length);
        writeAll(file, chunk);
      }
      sizes.set(path, total - before);
    }
  }
  makeLinks(links, destination);
}

function describe(bytes: number): string {
  return bytes % 2 ** 20 === 0 ? `${bytes / 2 ** 20} MiB` : `${bytes} bytes`;
}

/**
 * Unpacks a zip, tar.gz or tar file into a new or empty folder. The format is detected from the
 * content. Executable bits and links within the folder are kept. After a failure the folder may be
 * partly filled.
 *
 * @param options.name What to call the archive in an error.
 * @throws {DkError} If it is damaged, holds more than `maxBytes`, or has a path or link that leaves
 * the folder.
 */
export async function unpack(
  archive: string,
  destination: string,
  options: { maxBytes?: number; name?: string } = {},
): Promise<void> {
  const { maxBytes = MAX_UNPACKED_BYTES, name = archive } = options;
  Deno.mkdirSync(destination, { recursive: true });
  using file = Deno.openSync(archive);
  const magic = new Uint8Array(4);
  file.readSync(magic);
  const isZip = magic[0] === 0x50 && magic[1] === 0x4b && magic[2]! < 8;
  const members = isZip
    ? (await import("./zip_members.ts")).zipMembers(archive)
    : (await import("./tar_members.ts")).tarMembers(archive, magic[0] === 0x1f);
  try {
    await extract(members, destination, maxBytes);
  } catch (cause) {
    if (cause instanceof Deno.errors.NotCapable) throw cause;
    throw new DkError(`Cannot unpack ${name}: ${messageOf(cause)}`, {
      hint: "dk takes intact zip and tar.gz archives whose paths and links stay inside them",
      cause,
    });
  }
}

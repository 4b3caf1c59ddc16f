// Nothing is checked out, since a checkout can run filters and hooks and write into `.git`. Git
// packs the commit into a tar file, which is unpacked like any other archive.

import { DkError } from "../../base/errors.ts";
import { removeIfExists, writeAtomically } from "../../base/files.ts";
import { isAbsolute, resolve } from "../../base/path.ts";
import { capture, type Finished } from "../../base/process.ts";
import { requireNet, requireRead } from "../../policy/ask.ts";
import { describeSource, type GitSource, withoutSecrets } from "./them_source.ts";

/**
 * Git attributes that make `git archive` export the files exactly as committed, whatever the
 * repository and the user's settings ask for.
 */
const AS_COMMITTED = "* -export-subst -export-ignore -filter -text -ident -working-tree-encoding\n";
const STALL_SECONDS = 30;

/** The variables that point git at the caller's repository, as when dk runs in a git hook. */
const OF_CALLERS_REPOSITORY =
  `GIT_ALTERNATE_OBJECT_DIRECTORIES GIT_ATTR_SOURCE GIT_COMMON_DIR GIT_DIR
  GIT_GRAFT_FILE GIT_INDEX_FILE GIT_NAMESPACE GIT_OBJECT_DIRECTORY GIT_PREFIX GIT_QUARANTINE_PATH
  GIT_REPLACE_REF_BASE GIT_SHALLOW_FILE GIT_WORK_TREE`.split(/\s+/);

/** Matches git's error when one repository uses SHA-1 and the other SHA-256. */
const OTHER_HASH = /mismatched algorithms|object format|hash algorithm/;

/** How to fetch a commit. */
export interface GitOptions {
  /** An empty folder to work in. */
  scratch: string;
  /** The tar file to write. */
  archive: string;
  /** The commit to prefer to the one that the revision names now. */
  commit?: string;
  /** The folder against which a relative path to a repository is resolved. */
  base: string;
  allowInsecureHttp: boolean;
}

/** The URL of a repository, in any of git's spellings; `undefined` for a plain path. */
function gitUrlOf(location: string): URL | undefined {
  if (isAbsolute(location) || !/^[^/]*:/.test(location)) return;
  const spelled = /^[^/]*:(\/\/|:)/.test(location)
    ? location
    : `ssh://${location.replace(":", "/")}`;
  const url = URL.parse(spelled);
  if (url && /^(https?|ssh|git|file):$/.test(url.protocol)) return url;
  throw new DkError(`"${withoutSecrets(location)}" is not an https, ssh or file URL`);
}

/** Checks the permissions for a repository's location, and returns the location to pass to git. */
function approve({ git }: GitSource, options: GitOptions): string {
  const url = gitUrlOf(git);
  if (!url) {
    requireRead("to fetch with git", resolve(options.base, git));
    return resolve(options.base, git);
  }
  if ((url.protocol === "http:" || url.protocol === "git:") && !options.allowInsecureHttp) {
    throw new DkError(`${withoutSecrets(git)} is not an https URL`, {
      hint: "Use https, or accept the risk with --allow-insecure-http",
    });
  }
  requireNet("to fetch with git", url);
  return git;
}

/**
 * Packs a revision of a repository into a tar file, and gives its commit.
 *
 * @throws {DkError} If the repository cannot be reached or lacks the revision.
 */
export async function fetchCommit(source: GitSource, options: GitOptions): Promise<string> {
  const remote = approve(source, options);
  const gitDir = `${options.scratch}/repository`;
  const net = Deno.permissions.querySync({ name: "net" });
  const settings = [
    `core.hooksPath=${gitDir}/no-hooks`,
    "gc.auto=0",
    "maintenance.auto=false",
    "http.lowSpeedLimit=1",
    `http.lowSpeedTime=${STALL_SECONDS}`,
    // dk cannot check a redirect's host against Deno's permissions, so redirects need full network
    // access.
    ...net.state === "granted" && !net.partial ? [] : ["http.followRedirects=false"],
  ].flatMap((setting) => ["-c", setting]);
  const env = {
    GIT_ALLOW_PROTOCOL: `https:ssh:file${options.allowInsecureHttp ? ":http:git" : ""}`,
    GIT_DEFAULT_HASH: "sha1",
    GIT_TERMINAL_PROMPT: "0",
    LC_ALL: "C",
  };
  const git = (...args: string[]): Promise<Finished> =>
    capture({
      program: "git",
      args: [...settings, `--git-dir=${gitDir}`, ...args],
      env,
      unset: OF_CALLERS_REPOSITORY,
    });
  const fetch = (...args: string[]): Promise<Finished> =>
    git("fetch", "--quiet", "--no-tags", "--no-recurse-submodules", ...args);
  const commitOf = async (name: string): Promise<string> =>
    (await git("rev-parse", "--quiet", "--verify", `${name}^{commit}`)).stdout.trim();
  function insist({ success, stderr }: Finished): void {
    if (success) return;
    throw new DkError(`Cannot fetch ${describeSource(source)}`, {
      output: stderr.replaceAll(remote, withoutSecrets(remote)),
      hint: 'Check "git" and "rev" in dkproject.jsonc',
    });
  }

  async function fetchWith(hash: string): Promise<{ finished: Finished; isWhole: boolean }> {
    env.GIT_DEFAULT_HASH = hash;
    removeIfExists(gitDir);
    insist(await git("init", "--quiet", "--bare", "--template="));
    const finished = await fetch("--depth=1", "--", remote, options.commit ?? source.rev);
    if (finished.success || OTHER_HASH.test(finished.stderr)) return { finished, isWhole: false };
    // Some servers refuse to fetch a commit by its hash, and none accepts an abbreviated hash. So
    // fetch all branches and tags.
    const refs = ["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"];
    return { finished: await fetch("--", remote, ...refs), isWhole: true };
  }

  let fetched = await fetchWith("sha1");
  if (OTHER_HASH.test(fetched.finished.stderr)) fetched = await fetchWith("sha256");
  insist(fetched.finished);
  const commit = fetched.isWhole
    ? (options.commit && await commitOf(options.commit)) || await commitOf(source.rev)
    : await commitOf("FETCH_HEAD");
  if (!commit) {
    throw new DkError(`${withoutSecrets(source.git)} has no revision "${source.rev}"`, {
      hint: '"rev" names a branch, a tag or a commit',
    });
  }
  writeAtomically(`${gitDir}/info/attributes`, AS_COMMITTED);
  insist(await git("archive", "--format=tar", `--output=${options.archive}`, commit));
  return commit;
}

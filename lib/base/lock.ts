import { isReadOnly, makeParent, statIfExists } from "./files.ts";
import { log } from "./log.ts";

const POLL_MS = 20;
const PATIENCE_MS = 25 * POLL_MS;

function openLockFile(path: string): Deno.FsFile {
  try {
    makeParent(path);
    return Deno.openSync(path, { create: true, write: true, read: true });
  } catch (error) {
    // A read-only data home can still serve cached results, and a read-only file can be locked.
    if (isReadOnly(error) && statIfExists(path)) return Deno.openSync(path);
    throw error;
  }
}

/**
 * Takes the system's advisory lock on `path`, which is released on disposal or when its holder
 * dies. A long wait logs `waitingFor` once. Lock files are never deleted.
 */
export async function lock(
  path: string,
  options: { waitingFor: string; shared?: boolean },
): Promise<Disposable> {
  const file = openLockFile(path);
  // Deno waits for all locks on one thread, so a blocking wait could hold up the very task of this
  // process that is to release the lock.
  for (let waited = 0; !file.tryLockSync(!options.shared); waited += POLL_MS) {
    if (waited === PATIENCE_MS) log.info(`Waiting for ${options.waitingFor}`);
    await new Promise((resume) => setTimeout(resume, POLL_MS));
  }
  return file;
}

/** Takes the exclusive lock on `path` if nobody holds it. */
export function tryLock(path: string): Disposable | undefined {
  const file = openLockFile(path);
  if (file.tryLockSync(true)) return file;
  file.close();
}

import { storeLockOf } from "../base/data_home.ts";
import { messageOf } from "../base/errors.ts";
import { lock } from "../base/lock.ts";
import { log } from "../base/log.ts";
import { asDkError } from "../base/report.ts";
import { isSweepDue } from "./ledger.ts";

/**
 * Takes the shared lock that keeps gc away from the store. If a sweep is due, it first drops the
 * values that edits have superseded.
 */
export async function leaseStore(dataHome: string): Promise<Disposable> {
  if (isSweepDue(dataHome)) {
    const { sweep } = await import("./sweep.ts");
    try {
      sweep(dataHome);
    } catch (error) {
      // A file that cannot be removed is no reason to refuse a build.
      if (!asDkError(error)) throw error;
      log.debug(`cannot drop superseded results: ${messageOf(error)}`);
    }
  }
  return await lock(storeLockOf(dataHome), { shared: true, waitingFor: "dk gc to finish" });
}

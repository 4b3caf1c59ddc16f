import { log, print } from "../../base/log.ts";
import { buildKeyPath, findBuildKey, openBuildKey } from "../../engine/remote/remote_key.ts";
import type { Settings } from "../../workspace/settings.ts";

/** Prints the public half of the build key, and generates the key if there is none. */
export async function run({ dataHome }: Settings): Promise<number> {
  let key = await findBuildKey(dataHome);
  if (!key) {
    key = await openBuildKey(dataHome);
    log.info(`Made a build key; its secret half is ${buildKeyPath(dataHome)}`);
  }
  print(`${key.publicKey}\n`);
  return 0;
}

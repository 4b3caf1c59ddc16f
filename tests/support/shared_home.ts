import { join } from "@std/path";
import { ROOT } from "./box.ts";

/**
 * A data home that outlives a test, for tests that need installed libraries or tools but are not
 * about installing them. Pass it as `DKCODER_DATA_HOME`.
 */
export const SHARED_HOME = join(ROOT, ".z-dk", "test-home");

import type { Package } from "../../../toolchain/toolchain.ts";
import BIGSTRINGAF from "./bigstringaf.c" with { type: "text" };
import DATABASE from "./sqlite3_database.c" with { type: "text" };
import FUNCTION from "./sqlite3_function.c" with { type: "text" };
import SHARED from "./sqlite3_shared.h" with { type: "text" };
import STATEMENT from "./sqlite3_statement.c" with { type: "text" };

/**
 * dk's own C sources that replace a package's stubs, by file name, if dk has any for the package.
 */
export function standInFor({ name, version }: Package): Record<string, string> | undefined {
  if (name === "bigstringaf") return { "bigstringaf.c": BIGSTRINGAF };
  // Another version may pass its primitives other arguments.
  if (name !== "sqlite3" || !/^5\.[1-3]\./.test(version)) return;
  return {
    "sqlite3_shared.h": SHARED,
    "database.c": DATABASE,
    "function.c": FUNCTION,
    "statement.c": STATEMENT,
  };
}

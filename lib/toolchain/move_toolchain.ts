import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError, type Place } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { allOf } from "../base/versions.ts";
import { openToolchain } from "./open_toolchain.ts";
import { pinOf } from "./pins.ts";
import { exampleOf } from "./providers/ocaml_versions.ts";
import { fits } from "./store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

const TAG = "dk-move-said-1";

/** What a program's code needs of the compiler. */
export interface CompilerNeed {
  /** Such as `>= 5.1` or `< 5.0`. */
  constraint: string;
  /** A clause that can follow "because", such as `main.ml uses List.is_empty`. */
  reason: string;
  location?: string | Place;
}

/** Logs why a compiler was chosen, once for each data home. */
export function announceMove(to: Toolchain, reason: string, request: ToolchainRequest): void {
  const message = `Using OCaml ${to.version}, because ${reason}`;
  const memo = `${areaOf(request.dataHome, "memos")}/said-${checksum(message)}`;
  if (readCacheFile(memo, TAG) || !log.shows("INFO")) return;
  log.info(message);
  writeCacheFile(memo, TAG, true);
}

function refusal(from: Toolchain, need: CompilerNeed, request: ToolchainRequest): DkError | void {
  const { constraint, reason, location } = need, pin = pinOf(request);
  const start = `${reason}, which needs OCaml ${constraint}`;
  if (request.envUrlBase !== undefined) {
    return new DkError(`${start}, but the Env archive holds OCaml ${from.version}`, {
      location,
      hint: "Make the archive from another compiler",
    });
  }
  if (!pin || exampleOf(allOf(pin.constraint, constraint)!)) return;
  return new DkError(`${start}, but ${pin.origin} pins OCaml ${pin.constraint}`, {
    location,
    hint: pin.source
      ? 'Run "dk Lock" to lock a compiler that can build it'
      : `Change "ocaml" in ${pin.origin} to "${constraint}", or remove it so that dk chooses`,
  });
}

/**
 * A toolchain that meets the code's constraint on the compiler: `from` if it does, or else the best
 * one within the user's pin, which is installed if need be. The reason for a move is logged once.
 *
 * @throws {DkError} If the pin excludes every such compiler, or none can be installed.
 */
export async function moveToolchain(
  from: Toolchain,
  need: CompilerNeed,
  request: ToolchainRequest,
): Promise<Toolchain> {
  const { constraint, reason, location } = need;
  if (fits(from.version, constraint)) return from;
  const error = refusal(from, need, request);
  if (error) throw error;
  const to = await openToolchain(request, { constraint }).catch((cause) => {
    if (!(cause instanceof DkError)) throw cause;
    const { message, hint, output } = cause;
    throw new DkError(`${reason}. ${message}`, { hint, output, location, cause });
  });
  announceMove(to, `${reason}, which needs OCaml ${constraint}`, request);
  return to;
}

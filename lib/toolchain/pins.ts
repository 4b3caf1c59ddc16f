// The versions that the user has pinned, by a setting or by a lock. dk chooses only among them.

import { allOf, isConstraint, satisfies } from "../base/versions.ts";
import type { LockedVersions, ToolchainRequest } from "./request.ts";

/** The versions of OCaml that the user allows. */
export interface Pin {
  constraint: string;
  /** The file that holds the pin. */
  origin: string;
  /** The source that the compiler should come from, if the pin is a lock. */
  source?: string;
}

/** The request's lock, unless the user's pin now excludes the locked compiler. */
export function lockOf({ lock, version }: ToolchainRequest): LockedVersions | undefined {
  return lock && satisfies(lock.ocaml.version, version) ? lock : undefined;
}

/** The pin of a request, if it has one. */
export function pinOf(request: ToolchainRequest): Pin | undefined {
  const lock = lockOf(request), { version, pinnedIn = "dkproject.jsonc" } = request;
  if (!lock) return version === undefined ? undefined : { constraint: version, origin: pinnedIn };
  // A suffix such as +flambda names a build variant, which no provider offers under that name.
  const constraint = lock.ocaml.version.replace(/[+~].*/, "");
  return { constraint, origin: lock.path, source: lock.ocaml.source };
}

/** Combines the user's pin with another constraint on the compiler. */
export function withinPin(request: ToolchainRequest, constraint?: string): string | undefined {
  return allOf(pinOf(request)?.constraint, constraint);
}

/** The version that the lock selects for a package, if a provider could supply it. */
export function lockedConstraint(name: string, request: ToolchainRequest): string | undefined {
  const packages = lockOf(request)?.packages ?? {};
  const locked = Object.hasOwn(packages, name) ? packages[name] : undefined;
  if (!locked || ["path", "ocaml"].includes(locked.source) || !isConstraint(locked.version)) return;
  return `= ${locked.version}`;
}

// What the user has fixed, by a setting or by a lock. dk chooses only within it.

import { allOf, isConstraint, satisfies } from "../base/versions.ts";
import type { LockedVersions, ToolchainRequest } from "./request.ts";

/** The versions of OCaml that the user allows. */
export interface Pin {
  constraint: string;
  /** The file that says so. */
  origin: string;
  /** Who should have built the compiler, if a lock says. */
  source?: string;
}

/** The request's lock, unless the pinned version has changed since it was written. */
export function lockOf({ lock, version }: ToolchainRequest): LockedVersions | undefined {
  return lock && satisfies(lock.ocaml.version, version) ? lock : undefined;
}

/** The pin of a request, if it has one. */
export function pinOf(request: ToolchainRequest): Pin | undefined {
  const lock = lockOf(request), { version, pinnedIn = "dkproject.jsonc" } = request;
  if (!lock) return version === undefined ? undefined : { constraint: version, origin: pinnedIn };
  // A suffix such as +flambda names a way of building, which no provider offers by that name.
  const constraint = lock.ocaml.version.replace(/[+~].*/, "");
  return { constraint, origin: lock.path, source: lock.ocaml.source };
}

/** The constraint that the pin and some others put on the compiler together. */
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

import { DkError } from "../base/errors.ts";
import { formatRequirement, type Requirement } from "../base/versions.ts";
import { nearestPackage } from "./findlib/debian_index.ts";
import { lockedConstraint, pinOf } from "./pins.ts";
import { commandsFor } from "./providers/advice.ts";
import type { Unavailable } from "./providers/client.ts";
import { canHaveOpam } from "./providers/opam_tools.ts";
import { opamPackagesOf } from "./providers/provider_names.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

/** What was tried to get some packages. */
export interface FailedSearch {
  unmet: readonly Requirement[];
  failures: readonly Unavailable[];
  request: ToolchainRequest;
  mayMove: boolean;
}

/**
 * Why the installed copy of a package does not meet a requirement. Empty if there is no usable
 * copy.
 */
function stateOf({ packages }: Toolchain, { name }: Requirement): string[] {
  const lacking = packages.lacking(name);
  if (lacking === name) return [];
  if (lacking) return [`${name} needs ${lacking}, which is missing`];
  const { version } = packages.closure([name]).find((each) => each.name === name)!;
  return [`the installed ${name} ${version ? `is ${version}` : "states no version"}`];
}

/** The error for packages that no provider supplied, with each one's reason and what to do. */
export function packageFailure(toolchain: Toolchain, search: FailedSearch): DkError {
  const { unmet, failures, request, mayMove } = search, pin = pinOf(request);
  const names = unmet.map(({ name }) => name), hasOpam = canHaveOpam();
  const opamNames = [...new Set(names.flatMap((name) => opamPackagesOf(name)))].join(" ");
  const reasons = [
    ...unmet.flatMap((requirement) => stateOf(toolchain, requirement)),
    ...request.offline ? ["--offline forbids downloads"] : failures.map(({ message }) => message),
    ...hasOpam || request.offline ? [] : ["opam is not on PATH"],
  ];
  const isLocked = names.some((name) => lockedConstraint(name, request));
  const nearest = names.flatMap((name) => nearestPackage(name) ?? []);
  const hint = [
    ...nearest.map((name) => `Did you mean ${name}?`),
    ...failures.flatMap(({ advice }) => advice ?? []),
    toolchain.provider === "archive" &&
    `Make the archive again with: scripts/make_stdexport.ts --out DIR ${names.join(" ")}`,
    request.offline && "Run once without --offline",
    isLocked && `${pin!.origin} names these versions; "dk Lock" locks those that can be had here`,
    mayMove && pin && !isLocked &&
    `${pin.origin} pins OCaml ${pin.constraint}, so dk tried no other version${
      pin.source ? '; "dk Lock" does' : ""
    }`,
    !hasOpam && `Install opam, and dk builds packages with it: ${commandsFor().opam}`,
    nearest.length === 0 &&
    `Install into your own opam switch: opam install ${opamNames} && eval $(opam env)`,
  ].filter(Boolean);
  const what = `package${unmet.length === 1 ? "" : "s"} ${unmet.map(formatRequirement).join(", ")}`;
  const why = reasons.length > 0 ? reasons : [`opam's ${opamNames} does not provide it`];
  const lines = [...new Set(why)].map((reason) => `\n  ${reason}`).join("");
  return new DkError(`Cannot install the ${what} for OCaml ${toolchain.version}:${lines}`, {
    output: [...new Set(failures.flatMap(({ output }) => output ?? []))].join("\n"),
    hint: hint.join("\n"),
  });
}

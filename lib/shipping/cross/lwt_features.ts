// Lwt probes the system when it is built, and writes the results as a C header and as a module.
// This file supplies those results for other systems.

import { readTextIfExists } from "../../base/files.ts";
import type { Package } from "../../toolchain/toolchain.ts";
import type { Variant } from "./recompile_library.ts";
import type { Platform } from "../targets.ts";

// No system gets libev, so Lwt uses `select` as it does wherever that library is missing.
const FEATURES: Record<Platform["system"], string> = {
  linux: "PTHREAD FD_PASSING EVENTFD GETCPU AFFINITY GET_CREDENTIALS_LINUX FDATASYNC ACCEPT4 " +
    "ST_MTIM_TV_NSEC",
  darwin: "PTHREAD FD_PASSING GETPEEREID BSD_MINCORE ST_MTIMESPEC_TV_NSEC",
  windows: "",
};

/** The package that has Lwt's C stubs. */
export const LWT_UNIX = "lwt.unix";

function featuresOf(system: Platform["system"]): string[] {
  return FEATURES[system].match(/\w+/g)?.map((feature) => `HAVE_${feature}`) ?? [];
}

/** The C compiler's flags that replace the content of `lwt_features.h` on a system. */
export function lwtFlags(system: Platform["system"]): string[] {
  const windows = system === "windows" ? ["LWT_ON_WINDOWS", "UNICODE", "_UNICODE"] : [];
  return [...featuresOf(system), ...windows].map((macro) => `-D${macro}`);
}

/** The installed `lwt.unix`, with its feature flags set for another system. */
export function lwtVariant(pkg: Package, system: Platform["system"]): Variant {
  const features = featuresOf(system);
  const text = readTextIfExists(`${pkg.dir}/lwt_features.ml`)?.replace(
    /^let (_?(\w+)) = \w+$/gm,
    (_line, name, macro) => `let ${name} = ${features.includes(macro)}`,
  );
  // Lwt's first notification id overflows a 32-bit system's `int`, and any other value will do.
  const unix = readTextIfExists(`${pkg.dir}/lwt_unix.ml`)
    ?.replace(/(?<=current_notification_id = .*)0x7FFFFFFF/, "0x3FFFFFFF");
  return {
    system,
    sources: { ...text && { "lwt_features.ml": text }, ...unix && { "lwt_unix.ml": unix } },
  };
}

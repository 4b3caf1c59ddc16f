// A source is who built a compiler or a package, under a name that means the same on every machine.

import { readTextIfExists, statIfExists } from "../base/files.ts";
import type { Compiler } from "./compiler.ts";
import type { ProviderName } from "./request.ts";

/** The source of a system that has apt but is not known to follow Debian or Ubuntu. */
const OTHER_APT = "apt";

let own: string | undefined;

/** The release that an `os-release` file describes or derives from, such as `debian:bookworm`. */
export function sourceOfSystem(osRelease: string): string {
  const field = (name: string): string | undefined =>
    new RegExp(`^${name}="?([\\w-]+)`, "m").exec(osRelease)?.[1];
  const id = field("ID"), codename = field("VERSION_CODENAME");
  if ((id === "debian" || id === "ubuntu") && codename) return `${id}:${codename}`;
  const ubuntu = field("UBUNTU_CODENAME"), debian = field("DEBIAN_CODENAME");
  return ubuntu ? `ubuntu:${ubuntu}` : debian ? `debian:${debian}` : OTHER_APT;
}

/** The source of the packages that the machine's apt installs. */
export function ownSource(): string {
  return own ??= sourceOfSystem(readTextIfExists("/etc/os-release") ?? "");
}

/** The source of a compiler that dk installed. */
export function installedSource(compiler: { provider: ProviderName; source?: string }): string {
  const { provider, source } = compiler;
  return source ??
    (provider === "apt" ? ownSource() : provider === "conda" ? "conda-forge" : provider);
}

/**
 * The source of a compiler. For one on `PATH`, that is the machine's release if the distribution
 * installed it, and otherwise `path`.
 */
export function sourceOf({ provider, installed, stdlibDir }: Compiler): string {
  if (provider !== "path") return installedSource({ provider, source: installed?.source });
  return stdlibDir.startsWith("/usr/lib/") && statIfExists("/etc/apt") ? ownSource() : "path";
}

/** Tells whether a findlib package is one of the libraries that come with a compiler. */
export function isCompilersOwn(name: string): boolean {
  return /^(unix|str|threads|dynlink|runtime_events|compiler-libs|bigarray|bytes|seq|stdlib|uchar)$/
    .test(name.split(".")[0]!);
}

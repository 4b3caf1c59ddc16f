// The commands that a person would type where dk cannot install something itself.

import { readTextIfExists } from "../../base/files.ts";

/** The commands that install OCaml and opam on one system. */
export interface System {
  ocaml: string;
  opam: string;
}

const LINUX: [family: RegExp, install: string, ocaml: string][] = [
  [/debian|ubuntu/, "sudo apt-get install", "ocaml"],
  [/fedora|rhel|centos/, "sudo dnf install", "ocaml ocaml-compiler-libs"],
  [/suse/, "sudo zypper install", "ocaml ocaml-compiler-libs-devel"],
  [/arch/, "sudo pacman -S", "ocaml ocaml-compiler-libs"],
  [/alpine/, "sudo apk add", "ocaml ocaml-compiler-libs build-base"],
  [/gentoo/, "sudo emerge", "dev-lang/ocaml"],
  [/void/, "sudo xbps-install", "ocaml"],
];

/** The commands for an operating system, which on Linux is known by its `os-release` file. */
export function commandsFor(
  os: string = Deno.build.os,
  osRelease: string = os === "linux" && readTextIfExists("/etc/os-release") || "",
): System {
  const by = (install: string, ocaml: string): System => ({
    ocaml: `${install} ${ocaml}`,
    opam: `${install} opam`,
  });
  if (os === "darwin") return by("brew install", "ocaml");
  if (os === "freebsd") return { ocaml: "pkg install ocaml", opam: "pkg install ocaml-opam" };
  if (os === "windows") {
    const opam = "winget install Git.Git OCaml.opam";
    return { ocaml: `${opam}, then opam init`, opam };
  }
  const ids = [...osRelease.matchAll(/^ID(?:_LIKE)?=(.*)/gm)].map(([, id]) => id).join(" ");
  if (/nixos/.test(ids)) {
    return { ocaml: "nix-shell -p ocaml", opam: "nix-shell -p opam" };
  }
  const [, install, ocaml] = LINUX.find(([family]) => family.test(ids)) ?? [];
  return install ? by(install, ocaml!) : by("your package manager, as the package", "ocaml");
}

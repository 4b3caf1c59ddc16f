(* The system is the one that Dune builds for, under the name that dk has for it. *)

let system =
  match Dk_host.system with
  | "macosx" -> "darwin"
  | "mingw" | "mingw64" | "win32" | "win64" | "cygwin" -> "windows"
  | "linux_elf" | "linux_eabi" | "linux_eabihf" -> "linux"
  | other -> other

let architecture =
  match Dk_host.architecture with
  | "amd64" -> "x86_64"
  | "i386" -> "x86"
  | "arm" -> "arm32v7"
  | "power" -> "ppc64"
  | other -> other

let () = DkRuntime_Std__State.set "abi" (system ^ "_" ^ architecture)

(* Sets "abi" to the platform that Dune builds for, translated to the names that dk uses. *)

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

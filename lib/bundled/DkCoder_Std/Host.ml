(** The system that the script runs on. *)

let abi_name =
  match DkRuntime_Std.State.get "abi" with Some name -> name | None -> "unknown_unknown"

(* The type stays open, so that a script may match on a system that dk does not know. *)
let abi =
  match abi_name with
  | "android_arm64v8a" -> `Android_arm64v8a
  | "android_arm32v7a" -> `Android_arm32v7a
  | "android_x86" -> `Android_x86
  | "android_x86_64" -> `Android_x86_64
  | "darwin_arm64" -> `Darwin_arm64
  | "darwin_x86_64" -> `Darwin_x86_64
  | "darwin_ppc64" -> `Darwin_ppc64
  | "linux_arm64" -> `Linux_arm64
  | "linux_arm32v6" -> `Linux_arm32v6
  | "linux_arm32v7" -> `Linux_arm32v7
  | "linux_x86_64" -> `Linux_x86_64
  | "linux_x86" -> `Linux_x86
  | "linux_ppc64" -> `Linux_ppc64
  | "linux_s390x" -> `Linux_s390x
  | "windows_x86_64" -> `Windows_x86_64
  | "windows_x86" -> `Windows_x86
  | "windows_arm64" -> `Windows_arm64
  | "windows_arm32" -> `Windows_arm32
  | "dragonfly_x86_64" -> `Dragonfly_x86_64
  | "freebsd_x86_64" -> `Freebsd_x86_64
  | "netbsd_x86_64" -> `Netbsd_x86_64
  | "openbsd_x86_64" -> `Openbsd_x86_64
  | _ -> `Unknown_unknown

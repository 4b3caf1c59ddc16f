(* The contents of [Tr1HostMachine]. *)

let abi_name = DkCoder_Std.Host.abi_name

let abi =
  match abi_name with
  | "android_arm64v8a" -> `android_arm64v8a
  | "android_arm32v7a" -> `android_arm32v7a
  | "android_x86" -> `android_x86
  | "android_x86_64" -> `android_x86_64
  | "darwin_arm64" -> `darwin_arm64
  | "darwin_x86_64" -> `darwin_x86_64
  | "darwin_ppc64" -> `darwin_ppc64
  | "linux_arm64" -> `linux_arm64
  | "linux_arm32v6" -> `linux_arm32v6
  | "linux_arm32v7" -> `linux_arm32v7
  | "linux_x86_64" -> `linux_x86_64
  | "linux_x86" -> `linux_x86
  | "linux_ppc64" -> `linux_ppc64
  | "linux_s390x" -> `linux_s390x
  | "windows_x86_64" -> `windows_x86_64
  | "windows_x86" -> `windows_x86
  | "windows_arm64" -> `windows_arm64
  | "windows_arm32" -> `windows_arm32
  | "dragonfly_x86_64" -> `dragonfly_x86_64
  | "freebsd_x86_64" -> `freebsd_x86_64
  | "netbsd_x86_64" -> `netbsd_x86_64
  | "openbsd_x86_64" -> `openbsd_x86_64
  | _ -> `unknown_unknown

let os =
  match String.split_on_char '_' abi_name with
  | "android" :: _ -> `Android
  | "darwin" :: _ -> `OSX
  | "dragonfly" :: _ -> `DragonFly
  | "freebsd" :: _ -> `FreeBSD
  | "ios" :: _ -> `IOS
  | "linux" :: _ -> `Linux
  | "netbsd" :: _ -> `NetBSD
  | "openbsd" :: _ -> `OpenBSD
  | "windows" :: _ -> `Windows
  | _ -> `UnknownOS

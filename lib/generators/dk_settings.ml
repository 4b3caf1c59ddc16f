(* Runs before the scripts, and sets up what dk would when it starts one. *)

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

let () =
  if Sys.getenv_opt "OCAMLRUNPARAM" = None then (
    Printexc.record_backtrace true;
    let control = Gc.get () and words = 32 * 1024 * 1024 in
    if control.stack_limit > 0 && control.stack_limit < words then
      Gc.set { control with stack_limit = words })

#!/usr/bin/env dk
(* Downloads a tar archive, verifies it, and unpacks it into a folder. A second run with the same
   checksum does nothing, so a build script can call it every time.

     dk install_archive.ml https://example.org/tool-1.0.tar.gz SHA256 tools/tool *)

let ( let* ) = Result.bind

let download url ~sha256 ~destination =
  let progress : DkNet_Std.Http_.progressfunction =
   fun phase ->
    (match phase with
    | Downloading { current_bytes; total_bytes } when Unix.isatty Unix.stderr ->
        Printf.eprintf "\r%Ld of %Ld bytes%!" current_bytes total_bytes
    | VerifyChecksum _ when Unix.isatty Unix.stderr -> prerr_newline ()
    | _ -> ());
    `Continue
  in
  DkNet_Std.Http_.download_url ~progress ~connect_timeout_ms:30_000 ~checksum:(`SHA_256 sha256)
    ~destination (Uri.of_string url)
  |> Lwt_main.run

(* The folder appears by a rename, so it is complete if it exists. *)
let unpack_into folder url ~sha256 ~receipt work () =
  let archive = Fpath.(work / "archive") and unpacked = Fpath.(work / "unpacked") in
  match download url ~sha256 ~destination:archive with
  | exception DkNet_Std.Http_.(DownloadFailed why | DownloadNoncatchableSecurityViolation why) ->
      Error (`Msg why)
  | () ->
      let* () = DkFs_C99.Dir.mkdir [ unpacked ] in
      let* () = Bos.OS.Cmd.run Bos.Cmd.(v "tar" % "-xf" % p archive % "-C" % p unpacked) in
      let* () = Bos.OS.File.write Fpath.(unpacked / receipt) sha256 in
      let* () = DkFs_C99.Dir.rm ~force:() [ folder ] in
      let* () = Bos.OS.Path.move unpacked folder in
      Ok "installed"

let install url sha256 folder =
  let receipt = ".archive-sha256" in
  let* folder = Result.map Fpath.rem_empty_seg (Fpath.of_string folder) in
  let* exists = Bos.OS.Path.exists folder in
  match Bos.OS.File.read Fpath.(folder / receipt) with
  | Ok installed when installed = sha256 -> Ok "up to date"
  | Error _ when exists -> Error (`Msg "The folder exists, and this script did not make it")
  | _ ->
      let dir = Fpath.parent folder in
      let* () = DkFs_C99.Dir.mkdir [ dir ] in
      Bos.OS.Dir.with_tmp ~dir "unpack-%s" (unpack_into folder url ~sha256 ~receipt) ()
      |> Result.join

let () =
  match Sys.argv with
  | [| _; url; sha256; folder |] -> (
      match install url sha256 folder with
      | Ok state -> Printf.printf "%s: %s\n" folder state
      | Error (`Msg why) ->
          prerr_endline why;
          exit 1)
  | _ ->
      prerr_endline "Usage: install_archive.ml URL SHA256 FOLDER";
      exit 2

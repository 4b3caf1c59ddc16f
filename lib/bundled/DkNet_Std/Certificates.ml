let unix_places =
  [
    "/etc/ssl/certs/ca-certificates.crt";
    "/etc/pki/tls/certs/ca-bundle.crt";
    "/etc/ssl/ca-bundle.pem";
    "/etc/pki/tls/cacert.pem";
    "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem";
    "/etc/ssl/cert.pem";
    "/etc/ssl/certs";
    "/etc/pki/tls/certs";
  ]

let places =
  match DkImplicit_Std.HostMachine.os with
  | `Windows | `OSX | `IOS -> []
  | `Android -> unix_places @ [ "/system/etc/security/cacerts"; "/data/misc/keychain/certs-added" ]
  | _ -> unix_places

let is_file path = Sys.file_exists path && not (Sys.is_directory path)

let files_at place =
  match Sys.readdir place with
  | names ->
      Array.sort compare names;
      List.filter is_file (List.map (Filename.concat place) (Array.to_list names))
  | exception Sys_error _ -> List.filter is_file [ place ]

let first_of places =
  let found place = match files_at place with [] -> None | files -> Some files in
  Option.value (List.find_map found places) ~default:[]

(* A folder may also hold a private key, which must not be copied. *)
let copy_certificates output path =
  match open_in_bin path with
  | exception Sys_error _ -> ()
  | input ->
      let rec copy ~inside =
        let line = String.trim (input_line input) in
        let inside = inside || line = "-----BEGIN CERTIFICATE-----" in
        if inside then output_string output (line ^ "\n");
        copy ~inside:(inside && line <> "-----END CERTIFICATE-----")
      in
      Fun.protect
        (fun () -> try copy ~inside:false with End_of_file -> ())
        ~finally:(fun () -> close_in_noerr input)

(* Some TLS libraries find a folder's certificates only under hashed names, so they get one file. *)
let joined = Hashtbl.create 1

let join files =
  match Hashtbl.find_opt joined files with
  | Some path when Sys.file_exists path -> path
  | _ ->
      let path, output = Filename.open_temp_file "dk-authorities" ".pem" in
      at_exit (fun () -> try Sys.remove path with Sys_error _ -> ());
      List.iter (copy_certificates output) files;
      close_out output;
      Hashtbl.replace joined files path;
      path

let named_by variable =
  match Sys.getenv_opt variable with
  | None | Some "" -> None
  | Some place when files_at place = [] ->
      raise (Sys_error (variable ^ " names \"" ^ place ^ "\", which holds no certificate"))
  | Some place -> Some [ place ]

let bundle () =
  let chosen = List.find_map named_by [ "SSL_CERT_FILE"; "SSL_CERT_DIR" ] in
  match first_of (Option.value chosen ~default:places) with
  | [] -> None
  | [ file ] -> Some file
  | files -> Some (join files)

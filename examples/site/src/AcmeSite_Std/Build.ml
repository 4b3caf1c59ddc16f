(* Turns text notes into web pages. The template and the style sheet are assets, so they travel
   with the library, and inside the executable that "dk Exe AcmeSite.Build" makes.

     dk AcmeSite.Build public notes/*.txt *)

let build folder notes =
  let put name text = write (Filename.concat folder name) text in
  if not (Sys.file_exists folder) then Sys.mkdir folder 0o777;
  Sys.readdir (asset "static")
  |> Array.iter (fun name -> put name (read (Filename.concat (asset "static") name)));
  let page_name note = Filename.remove_extension (Filename.basename note) ^ ".html" in
  List.iter (fun note -> put (page_name note) (Page.render (read note))) notes

let __init (_ : DkCoder_Std.Context.t) =
  match Array.to_list Sys.argv with
  | _ :: folder :: (_ :: _ as notes) -> build folder notes
  | _ ->
      prerr_endline "Usage: AcmeSite.Build FOLDER NOTE...";
      exit 2

include Stdlib.Sys

type extra_prefix = Plus | Tilde
type extra_info = extra_prefix * string
type ocaml_release_info = { major : int; minor : int; patchlevel : int; extra : extra_info option }

let ocaml_release =
  Scanf.sscanf ocaml_version "%d.%d.%d%1[+~]%s" (fun major minor patchlevel prefix info ->
      let extra =
        match prefix with "+" -> Some (Plus, info) | "~" -> Some (Tilde, info) | _ -> None
      in
      { major; minor; patchlevel; extra })

let development_version =
  match ocaml_release.extra with
  | Some (Plus, info) -> Stdlib.String.starts_with ~prefix:"dev" info
  | Some (Tilde, _) | None -> false

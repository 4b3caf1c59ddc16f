let escape text =
  let entity = function '&' -> "&amp;" | '<' -> "&lt;" | '>' -> "&gt;" | c -> String.make 1 c in
  String.concat "" (List.map entity (List.of_seq (String.to_seq text)))

let render note =
  let title, rest =
    match Str.bounded_split (Str.regexp "\r?\n") (escape note) 2 with
    | [] -> ("", "")
    | title :: rest -> (title, String.concat "" rest)
  in
  let paragraphs = Str.split (Str.regexp "\r?\n\\(\r?\n\\)+") (String.trim rest) in
  let fill = function
    | "title" -> title
    | "body" -> String.concat "\n" (List.map (Printf.sprintf "<p>%s</p>") paragraphs)
    | name -> failwith ("page.html has an unknown field: " ^ name)
  in
  let page = Buffer.create 1024 in
  Buffer.add_substitute page fill (read (asset "page.html"));
  Buffer.contents page

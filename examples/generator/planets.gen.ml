[@@@dk { inputs = [ "planets.csv" ] }]

let rows =
  In_channel.with_open_text "planets.csv" In_channel.input_all
  |> String.split_on_char '\n' |> List.map String.trim
  |> List.filter (( <> ) "")
  |> List.map (fun line -> Scanf.sscanf line "%[A-Za-z],%d" (fun name km -> (name, km)))

let names = List.map fst rows

let () =
  Printf.printf "type t = %s\n" (String.concat " | " names);
  Printf.printf "let all = [ %s ]\n" (String.concat "; " names);
  print_endline "let name = function";
  List.iter (fun name -> Printf.printf "  | %s -> %S\n" name name) names;
  print_endline "let radius_km = function";
  List.iter (fun (name, km) -> Printf.printf "  | %s -> %d\n" name km) rows

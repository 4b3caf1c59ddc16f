(* Run it with: ./dk examples/generator/main.ml
   The module Planets is what planets.gen.ml prints. It runs again when planets.csv changes. *)

let () =
  Planets.all
  |> List.iter (fun planet ->
         Printf.printf "%s: %d km\n" (Planets.name planet) (Planets.radius_km planet));
  assert (Planets.radius_km Planets.Earth > Planets.radius_km Planets.Mars)

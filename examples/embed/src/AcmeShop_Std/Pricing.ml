(* The functions that host.c calls. Build them with: dk Embed AcmeShop.Pricing *)

let quotes = ref 0

let quote item count =
  incr quotes;
  match List.assoc_opt item [ ("apple", 40); ("melon", 250) ] with
  | Some cents -> cents * count
  | None -> failwith ("no price for " ^ item)

let __init _ =
  Callback.register "quote" quote;
  at_exit (fun () -> Printf.printf "%d quotes asked for\n" !quotes)

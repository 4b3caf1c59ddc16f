// A project that uses every way in which one script can name another.

export const SHOP = {
  "src/AcmeShop_Std/open__.ml": `module Basket = Cart
module Tax = AcmeBank_Std.Rate
let say = print_endline`,
  "src/AcmeShop_Std/assets__/motto.txt": "fresh\n",
  "src/AcmeShop_Std/Zed.ml": 'let () = say "zed runs" let z = 1',
  "src/AcmeShop_Std/Abe.ml": 'let () = say "abe runs" let a = 2',
  "src/AcmeShop_Std/list.ml": "let total l = List.fold_left ( + ) 0 l",
  "src/AcmeShop_Std/Kinds.mli": "type t = Big | Small",
  "src/AcmeShop_Std/Cart/Item.ml": "type t = { price : int } exception Sold",
  "src/AcmeShop_Std/Cart/Sum.mli": "val v : Cart.Item.t list -> Kinds.t -> int",
  "src/AcmeShop_Std/Cart/Sum.ml":
    "let v items _ = List.total (Stdlib.List.map (fun i -> i.Item.price) items) + Tax.percent",
  "src/AcmeShop_Std/Cart/Never.ml": "let broken : int = ()",
  "src/AcmeShop_Std/Cart/Deep/Deeper/LongWindedName.ml": "let name = __MODULE_ID__ let z = Zed.z",
  "src/AcmeBank_Std/Rate.ml": "let percent = 10",
  "src/AcmeShop_Std/Main.ml": `let first = Zed.z + Abe.a
let motto =
  In_channel.with_open_bin (Filename.concat (Tr1Assets.LocalDir.v ()) "motto.txt") In_channel.input_all
let __init context =
  say (string_of_int (first + Basket.Sum.v [ { Basket.Item.price = 5 } ] Kinds.Big));
  say (Str.quote "a.b" ^ " " ^ String.trim motto ^ " " ^ Cart.Deep.Deeper.LongWindedName.name);
  say (DkCoder_Std.Context.abi_name context ^ " " ^ Printexc.to_string Cart.Item.Sold);
  say (__LOC__ ^ " " ^ Tr1Stdlib_V414Base.String.concat "," (Stdlib.List.tl (Array.to_list Sys.argv)))`,
};

// What a module name means. A file that prints WRONG must never be linked.

import { assertEquals } from "@std/assert";
import { story } from "../support/box.ts";

const WRONG = 'let () = print_string "WRONG"';
const SHOP = "src/AcmeShop_Std";

story("a loose file sees its siblings, and dk leaves its folder alone", {
  "greet.ml": 'let text = "hello"',
  "Extras/Mark.ml": 'let text = "!"',
  "list/length.ml": WRONG,
  "broken.ml": "let let let",
  "main.ml": "exception E let () = print_string (Greet.text ^ Extras.Mark.text ^ __MODULE__ ^ " +
    "Printexc.to_string E ^ string_of_int (List.length []))",
}, async (box) => {
  const { stderr } = await box.prints("hello!MainMain.E0", ["main.ml"]);
  assertEquals(stderr, "");
  assertEquals([...Deno.readDirSync(box.dir)].length, 5);
});

story("names are looked up from the nearest folder outwards, then by library", {
  [`${SHOP}/Rate.ml`]: 'let v = "root"',
  [`${SHOP}/Util.ml`]: WRONG,
  [`${SHOP}/Cart/util.ml`]: 'let v = "cart"',
  [`${SHOP}/Cart/Noisy.ml`]: WRONG,
  [`${SHOP}/Cart/Deep/Q.ml`]: "let v = Rate.v ^ Util.v",
  [`${SHOP}/AcmeOther_Std.ml`]: "let let",
  "src/OurStd_Std/Util.ml": 'let v = "ours"',
  "src/OurStd_Std/ReadMe.ml": "let () = print_string (AcmeShop_Std.Cart.Deep.Q.v ^ Util.v)",
}, async (box) => {
  for (const entry of ["Our.ReadMe", "OurStd_Std.ReadMe", "src/OurStd_Std/ReadMe.ml"]) {
    await box.prints("rootcartours", [entry]);
  }
});

story("a folder is followed through aliases, opens, includes, functors and signatures", {
  ...Object.fromEntries(
    [..."ABCDEFG"].map((name) => [`${SHOP}/Cart/${name}.ml`, `let v = "${name}"`]),
  ),
  [`${SHOP}/Cart/Sub/H.ml`]: 'let v = "H"',
  [`${SHOP}/Cart/Broken.ml`]: "let let",
  [`${SHOP}/Kit.ml`]: "module Basket = Cart include Cart",
  [`${SHOP}/Sealed.mli`]: "module G : sig val v : string end module Same = Cart",
  [`${SHOP}/Sealed.ml`]: "include Cart module Same = Cart",
  "src/AcmeApp_Std/open__.ml": "module Shop = AcmeShop_Std module Unused = Shop.Cart.Broken",
  "src/AcmeApp_Std/Main.ml": `
    module C = AcmeShop_Std.Cart
    module Pick (X : sig module E : sig val v : string end end) = struct let v = X.E.v end
    module P = Pick (C)
    module Only : sig module F : sig val v : string end end = Shop.Cart
    open Shop
    let () = List.iter print_string
      [ C.A.v; Cart.(B.v); Kit.Basket.C.v; Kit.D.v; P.v; Only.F.v; Sealed.G.v; Sealed.Same.Sub.H.v ]`,
}, async (box) => {
  await box.prints("ABCDEFGH", ["AcmeApp.Main"]);
  await box.prints("ABCDEFGH", ["--backend=native", "AcmeApp.Main"]);
});

story("what an open brings hides a sibling, wherever the opened module comes from", {
  "kit.ml":
    "module Stack = struct let v = 1 end module Make (X : sig end) = struct module Made = Stack end",
  "stack.ml": WRONG,
  "made.ml": WRONG,
  "largeFile.ml": WRONG,
  "state.ml": WRONG,
  "main.ml": `open Kit open Make (Stack) open Unix
    let _ = LargeFile.stat, Random.(State.make)
    let () = print_int (Stack.v + Made.v)`,
}, (box) => box.prints("2", ["main.ml"]));

story("an open that hides a local module uncovers a sibling", {
  "site.ml": "module Cfg = struct end",
  "port.ml": "let n = 80",
  "main.ml":
    "module Cfg = struct module Port = struct end end open Site open Cfg let () = print_int Port.n",
}, async (box) => {
  await box.prints("80", ["main.ml"]);
  box.write({ "port.ml": "let n = 81" });
  await box.prints("81", ["main.ml"]);
});

story("types keep their identity through open__.ml, interfaces and other libraries", {
  [`${SHOP}/open__.ml`]: "module Money = Units.Cents",
  [`${SHOP}/Units/Cents.ml`]: "type t = { cents : int }",
  [`${SHOP}/Price.mli`]:
    "val of_apple : Money.t val same : Units.Cents.t -> AcmeShop_Std.Units.Cents.t",
  [`${SHOP}/Price.ml`]: "let of_apple = { Money.cents = 30 } let same x = x",
  [`${SHOP}/Till.ml`]: "let total = Price.same Price.of_apple",
  "src/AcmeApp_Std/Main.ml": 'let () = print_int AcmeShop_Std.Till.total.cents [@@warning "-40"]',
}, (box) => box.prints("30", ["AcmeApp.Main"]));

story("two modules may use each other if one does so only in its interface", {
  "node.mli": "type t = int",
  "node.ml": "type t = int let () = print_int Tree.count",
  "tree.mli": "val count : int val size : Node.t -> Kinds.t",
  "tree.ml": "let count = 3 let size n = n",
  "kinds.mli": "type t = int",
}, async (box) => {
  await box.prints("3", ["node.ml"]);
  await box.prints("3", ["--backend=native", "node.ml"]);
});

story("a script may have the name of a module that it uses", {
  "list.ml": "let () = print_int (List.length [1; 2])",
  "unix.ml": "let () = print_string (string_of_bool (Unix.getpid () > 0))",
}, async (box) => {
  await box.prints("2", ["list.ml"]);
  await box.prints("true", ["unix.ml"]);
});

story(
  "a cycle lists each edge with its line",
  {
    "ping.ml": "let x = Pong.y",
    "pong.ml": "\n\nlet y = Ping.x",
  },
  (box) => box.fails(123, ["ping.ml"], [/cycle/, /ping\.ml:1 uses Pong/, /pong\.ml:3 uses/]),
);

story("an unknown name says where dk looked and what may be meant", {
  "invoice.ml": "let v = 1",
  "main.ml": "let () = print_int Invoce.v",
  "alias.ml": "module I = Invoce",
  [`${SHOP}/Cart/Sum.ml`]: "let v = AcmeShop_Std.Cart.Smu.v",
}, async (box) => {
  await box.fails(123, ["main.ml"], [
    /Unbound module "?Invoce/,
    /looked for Invoce in ".*work"/,
    /mean Invoice\?/,
  ]);
  await box.fails(123, ["alias.ml"], [/alias\.ml:1: Unbound module Invoce/, /mean Invoice\?/]);
  await box.fails(123, ["AcmeShop.Cart.Sum"], [
    /Sum\.ml:1: .*AcmeShop_Std\.Cart\.Smu/,
    /mean Sum\?/,
  ]);
  await box.fails(123, ["AcmeShip.Cart.Sum"], [/library AcmeShip_Std/, /mean AcmeShop_Std\?/]);
  await box.fails(123, ["AcmeShop.Cart"], [/is a folder/, /AcmeShop_Std\.Cart\.Sum/]);
});

story("two claims to one name are an error that names both, once it is reached", {
  [`${SHOP}/Cart.ml`]: "",
  [`${SHOP}/Cart/Sum.ml`]: "",
  [`${SHOP}/Fine.ml`]: 'let () = print_string "fine"',
  "more/AcmeShop_Std/Other.ml": "",
  "twin.ml": "",
  "twin.mll": "",
}, async (box) => {
  await box.prints("fine", ["AcmeShop.Fine"]);
  await box.fails(123, ["AcmeShop.Cart"], [/Cart\.ml" and ".*Cart\/"/]);
  await box.fails(123, ["twin.ml"], [/twin\.ml" and ".*twin\.mll"/]);
  await box.fails(123, ["more/AcmeShop_Std/Other.ml"], [
    /more\/AcmeShop_Std" and ".*src\/AcmeShop_Std"/,
  ]);
});

story("a script runs under any file name but a reserved one, and through a link", {
  "real/dep.ml": "let v = 1",
  "real/01_my-script": 'let () = Printf.printf "%s %d" __MODULE_ID__ Dep.v',
  "A__.ml": "",
  "_A.ml": "",
  "AbcDef_Hello.ml": "",
}, async (box) => {
  Deno.symlinkSync("real/01_my-script", box.path("link"));
  await box.prints("ZzZz_Zz.Script_01_my_script 1", ["./link"]);
  await box.fails(123, ["A__.ml"], [/two underscores/]);
  await box.fails(123, ["_A.ml"], [/start with a letter/]);
  await box.fails(123, ["AbcDef_Hello.ml"], [/library id/]);
});

story("a module type can hold an alias of a sibling, a folder or a library's module", {
  [`${SHOP}/Rate.ml`]: "let v = 1",
  [`${SHOP}/Cart/Tax.ml`]: "let v = 2",
  [`${SHOP}/Intf.ml`]: `module type S = sig
    module Rate = Rate module Tax = Cart.Tax module L = Tr1Stdlib_V414Base.List
    val a : int val b : int
  end`,
  [`${SHOP}/Impl.ml`]: `module M = struct
    module Rate = Rate module Tax = Cart.Tax module L = List let a = 3 let b = 4
  end
  module type S = module type of M`,
  [`${SHOP}/Main.ml`]: `module A : Intf.S = Impl.M module B : Impl.S = Impl.M
    let () = A.L.iter print_int [ A.Rate.v; B.Tax.v; A.a; B.b ]`,
}, async (box) => {
  for (const backend of ["--backend=bytecode", "--backend=native"]) {
    await box.prints("1234", [backend, "AcmeShop.Main"]);
  }
});

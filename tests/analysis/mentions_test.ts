import { assertEquals } from "@std/assert";
import { definitionsOf, mentionsOf, tokensOf } from "../../lib/analysis/resolve/mentions.ts";

const tokens = (text: string) => tokensOf(new TextEncoder().encode(text));

Deno.test("a source defines its top-level names, and not its local ones", () => {
  const { names, isPartial } = definitionsOf(tokens(`
    type 'a tree = Leaf | Node of { left : 'a tree } * Other.t and point = { mutable x : int }
    exception Stop
    let rec walk t = let inner = 1 and second = 2 in inner and rest _ = ()
    let ( >>= ) a b = a;; let first, last = (1, 2) (* let hidden = 1 *)
    module Sub = struct let nested = 1 end
    module type S = sig val promised : int end
    external size : int -> int = "size"
    let été = 1`));
  assertEquals(
    [...names].join(" "),
    "tree Leaf Node left point x Stop walk rest >>= first last Sub S size été",
  );
  assertEquals(isPartial, false);
  for (const text of ["include List", "type t = A [@@deriving show]"]) {
    assertEquals(definitionsOf(tokens(text)).isPartial, true, text);
  }
});

Deno.test("the members that a source names are found through aliases, and not in other paths", () => {
  const text = 'module C = Csv let x = Csv.load, C.Rows.next, Csv.( + ), Other.Csv.no, "Csv.text"';
  assertEquals(mentionsOf(tokens(text), { name: "Csv" }), {
    members: new Set(["load", "Rows", "+"]),
    isWhole: false,
  });
  for (const whole of ["open Csv", "let x = Csv.(load 1)", "module M = Make (Csv)"]) {
    assertEquals(mentionsOf(tokens(whole), { name: "Csv" }).isWhole, true, whole);
  }
});

import { assertEquals, assertThrows } from "@std/assert";
import { scan } from "../../lib/analysis/syntax/scanner.ts";
import { freeNames } from "../support/free_names.ts";

const WITH_X = "module M = struct module X = struct end module Y = struct end end";
const SIG = "module type S = sig module X : sig end end";

// Each case is a source and the module names that it leaves free.
const CASES: Record<string, [string, string]> = {
  "comments, strings and characters hide names": [
    `(* A.x "*)" (* B.y *) '"' *) let _ = "C.x", {id|D.x|}|id}, '"', E.x, '\\'', F.x`,
    "E F",
  ],
  "constructors and tags are no modules": [
    "type t = A of B.t let _ = A 1, `C, D.E, r.F.f",
    "B D F",
  ],
  "a custom format names the modules in its conversions": [
    'let _ = f !"A %%{B} %{C} %-5{D.E#hum} %{F.g} %{sexp: [ `G of H.t ] I.t}" "%{J}"',
    "C D F H I",
  ],
  "indexing uses Array and String": ["let f a = a.(0), a.[0]", "Array String"],
  "let open ends at in": [`${WITH_X} let _ = let a = let open M in X.v in Y.v`, "Y"],
  "let open ends at the next item": [`${WITH_X} let _ = let open M in X.v let _ = Y.v`, "Y"],
  "let open reaches over a sequence": [`${WITH_X} let _ = let open M in f (); X.v`, ""],
  "let open ends at the next case": [
    `${WITH_X} let _ = match 1 with 0 -> let open M in X.v | _ -> Y.v`,
    "Y",
  ],
  "let open takes in the cases of an inner match": [
    `${WITH_X} let _ = match 1 with 0 -> let open M in match 2 with 1 -> X.v | _ -> Y.v`,
    "",
  ],
  "let open ends at else": [`${WITH_X} let _ = if a then let open M in X.v else Y.v`, "Y"],
  "let open ends at with": [`${WITH_X} let _ = try let open M in X.v with _ -> Y.v`, "Y"],
  "let open ends at and": [`${WITH_X} let a = let open M in X.v and b = Y.v`, "Y"],
  "let open ends at done": [`${WITH_X} let _ = while a do let open M in X.v done; Y.v`, "Y"],
  "let open ends at the next method": [
    `${WITH_X} class c = object method a = let open M in X.v method b = Y.v end`,
    "Y",
  ],
  "a bracket after a path opens it": [`${WITH_X} let _ = M.(X.v), M.[X.v], Y.v`, "Y"],
  "a parameter unpacks a module for the body only": [
    "let f (module A : S) = A.v let g = fun (module B : S) -> B.v let h = C.(B.v)",
    "B C",
  ],
  "a let pattern unpacks a module for what follows": [
    "let _ = let (module A : S) = B.v in A.v",
    "B",
  ],
  "a case unpacks a module for its branch": [
    "let f = function Some (module A : S) -> A.v | _ -> B.v",
    "B",
  ],
  "packing uses the module": ["let _ = (module A : B.S with type t = C.t)", "A B C"],
  "a dependent function type binds its module for the rest of the type": [
    "let f : (module Q : S) -> Q.t -> A.t = g type t = (module R : B.S) -> R.t type u = R.t",
    "A B R",
  ],
  "local types, externals and module types do not end the expression": [
    `${WITH_X} let _ = let open M in let type t = A of B.t in let external f : C.t -> t = "f" in
     let module type S = sig module Z : sig end end in let open (val m : S) in X.v, Z.v`,
    "B C",
  ],
  "effect handlers, labeled tuples and raw identifiers": [
    "let \\#let = match (~a:A.x, ~b) with effect B.E, k -> C.v | (~a, ..) -> D.v",
    "A B C D",
  ],
  "accented names are read as UTF-8, in composed form": [
    "let _ = Donn\xc3\xa9es.n, Donne\xcc\x81es.m, \xc3\x89t\xc3\xa9.x, \xc3\xa9t\xc3\xa9.champ",
    "Données Été",
  ],
  "a package type names no module": ["type t = (module S) let f (x : (module A.S)) = x", "A"],
  "an unpacked module has its signature's members": [
    `${SIG} open (val m : S) let _ = X.v, Y.v`,
    "Y",
  ],
  "a functor's result has members": [
    "module F (A : sig end) = struct module X = A end open F (B) let _ = X.v, A.v",
    "A B",
  ],
  "a functor's parameter has its signature's members": [
    `${SIG} module F (A : S) = struct open A let _ = X.v, Y.v end`,
    "Y",
  ],
  "a signature hides members": [`${SIG} ${WITH_X} open (M : S) let _ = X.v, Y.v`, "Y"],
  "substitution removes a member": [
    `${SIG} module F (A : S with module X := B) = struct open A let _ = X.v end`,
    "B X",
  ],
  "include passes members on": [`${WITH_X} module N = struct include M end open N let _ = X.v`, ""],
  "an open is not passed on": [`${WITH_X} module N = struct open M end open N let _ = X.v`, "X"],
  "recursive modules see each other": [
    "module rec A : sig type t = B.t end = struct type t = B.t end and B : C.S = struct let v = A.v end",
    "C",
  ],
  "a module does not see itself": ["module A = struct let v = A.v end", "A"],
  "types apply functors": ["type t = F(A).t", "A F"],
  "exception patterns and locally abstract types start no item": [
    `${WITH_X} let f : type a. a -> a = let open M in match g with exception E -> X.v | _ -> Y.v`,
    "",
  ],
  "binding operators are lets": [
    `${WITH_X} let _ = let open M in let* a = b and* c = d in X.v`,
    "",
  ],
  "attributes hold no code, extensions do": ["let _ = (1 [@a A.v]), [%e B.v] [@@b C.v]", "B"],
};

for (const [name, [source, free]] of Object.entries(CASES)) {
  Deno.test(name, async () => assertEquals((await freeNames(source)).join(" "), free));
}

Deno.test("signatures bind, substitute and include", async () => {
  const source = "module A := B module C : D.S include module type of E open F val v : A.t * C.t";
  assertEquals(await freeNames(source, true), ["B", "D", "E", "F"]);
});

Deno.test("the syntax of rewriters is noted", () => {
  const source =
    "type t = int [@@deriving show { a = b, c }, eq] let _ = let%lwt x = y in {%sql|a|}";
  assertEquals(
    scan(source, { signature: false }).syntax.sort(),
    ["%lwt", "%sql", "@deriving", "@deriving.eq", "@deriving.show"],
  );
});

Deno.test("only a string after ! with a conversion in braces is a custom format", () => {
  const syntax = (code: string) => scan(`let _ = f ${code}`, { signature: false }).syntax;
  for (const code of ['!"%{Date}"', "!{|%{sexp: t}|}"]) assertEquals(syntax(code), ["!format"]);
  for (const code of ['!"a/b"', '"%{Date}"', '!"%%{a}"', '!"%{%d%}"', '!x "%{a}"']) {
    assertEquals(syntax(code), []);
  }
});

Deno.test("only a top-level definition is a hook", () => {
  const hooks = (source: string) =>
    scan(source, { signature: false }).items.flatMap((i) => i.kind === "hook" ? [i.name] : []);
  assertEquals(hooks("let rec f () = () and __init _ = ()"), ["__init"]);
  assertEquals(hooks("let f () = let __init = 1 in __init;; let __repl = 1 in __repl"), []);
});

Deno.test("nesting past the limit is refused, whatever nests", () => {
  for (
    const piece of [
      "(",
      "[%e ",
      "module M = struct ",
      "fun (module M) -> ",
      "M.(",
      "open F (struct ",
    ]
  ) {
    assertThrows(() => scan(piece.repeat(5000), { signature: false }), Error, "limit");
  }
});

Deno.test("syntax that only some compilers accept is noted with its versions", () => {
  const versions = (text: string) =>
    (scan(text, { signature: false }).versionedSyntax ?? [])
      .map(({ since, until }) => since ?? `<${until}`).join();
  const cases = {
    "let _ = try f () with effect E, k -> 1": "5.3",
    "let effect = 1": "<5.3",
    "let p = (~x:1, ~y:2)": "5.4",
    "type t = x:int * y:int": "5.4",
    "type t = A.(t * r)": "5.2",
    "let f (id : 'a. 'a -> 'a) = id 1": "5.5",
    "module type F = (X : S) -> T": "5.3",
    "let caf\xe9 = 1": "<5.3",
    "let f ~x ?(y = ~-1) = g ~x ~y:(a * b : int), A.(1) let h : 'a. 'a -> 'a = fun ~z -> z": "",
  };
  for (const [text, want] of Object.entries(cases)) assertEquals(versions(text), want, text);
});

Deno.test("the C functions of externals are listed, and the compiler's primitives are not", () => {
  const text = `external ( = ) : t -> t = "%equal"
    external f : (int [@x "no"]) -> int = "f_byte" "f_native" [@@noalloc]
    external g : int -> int = "g" "noalloc" external h`;
  assertEquals(scan(text, { signature: false }).externals, [
    ["f_byte", 2],
    ["f_native", 2],
    ["g", 3],
  ]);
});

import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { normalForm } from "../../lib/workspace/adhoc_normal_form.ts";
import { Box, lacks } from "../support/box.ts";

Deno.test("layout and plain comments do not change the normal form", () => {
  const want = "let x = List.map f (1, 2) in\ng ~a: x;\nh";
  assertEquals(normalForm("let x=List.map f(1,2)in g ~a:x;h"), want);
  assertEquals(normalForm("\r\n\tlet x = (* c *) List . map f ( 1 , 2 )\r\nin g ~a:x ;  h "), want);
  assertEquals(normalForm("x (** a\r\n\tb *)"), normalForm("x (**a b*)"));
});

Deno.test("the inside of a string changes the normal form", () => {
  assertNotEquals(normalForm('"a  b"'), normalForm('"a b"'));
  assertNotEquals(normalForm("{x|a\r\n|x}"), normalForm("{x|a\n|x}"));
  assertNotEquals(normalForm("'\t'"), normalForm("' '"));
});

const TRICKY = `
let ( .%() ) a i = a.(i) and ( .+{}<- ) a i v = a.(i) <- v and ( #= ) a b = a and ( ## ) a b = b
let ( let* ) = Option.bind and times = ( * ) and power = ( ** ) 2. 3.
let _ = [|1;2|].%(0), [||], 1#=2, 1 ## 2, - -1, 1e-3, 0x1p+2, 1. -. 0.5e1, '"', '\\'', M.[1], M.{a}
type 'a t = [< \`A | \`B > \`A ] as 'a and ' b' u = [> \`C of < m : 'a. 'a; .. > ] and v = [ |\`A]
class c = object val x = 1 method m = {<x = 2>} method n = {< >} end
let f ?a:(b = 1) ~c ? d : int = let* x = (b :> int) in o#m !c.contents [%e {%q|r|}] [@a]
let g = function 'a'..'z' | 1 .. 2 -> . ;; let r = (fun x->x)::[] ;;
`;

Deno.test({
  name: "the compiler parses the normal form as it parses the original",
  ignore: lacks("ocamlc"),
  async fn() {
    using box = new Box({ "tricky.ml": TRICKY });
    const stdlib = (await box.exec(["ocamlc", "-where"])).stdout.trim();
    const tree = async (text: string) => {
      box.write({ "a.ml": text });
      const flags = ["-w", "-a", "-stop-after", "parsing", "-dsource", "-c"];
      const { code, stderr } = await box.exec(["ocamlc", ...flags, "a.ml"]);
      assert(code === 0, stderr);
      return stderr;
    };
    const real = ["format", "camlinternalOO", "scanf", "lexing"]
      .map((name) => Deno.readTextFileSync(`${stdlib}/${name}.ml`).replace(/\(\*\*(?=\s)/g, "(*"));
    for (const text of [TRICKY, ...real]) {
      assertEquals(await tree(normalForm(text)), await tree(text));
    }
  },
});

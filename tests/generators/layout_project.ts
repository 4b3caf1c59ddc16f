// A program of loose files that uses every kind of source which needs no installed tool.

export const LAYOUT = {
  "dkproject.jsonc": '{ "flags": ["-noassert", "-O3"] }',
  "lib/cart.ml": "let total = List.fold_left ( + ) 0",
  "lib/spare.ml": "let spare = 1",
  "lib/root.ml":
    '[@@@dk { cLibraries = [ "m" ] }]\nexternal cube : float -> float = "shop_cube_root"',
  "lib/root_stubs.c": `#include <math.h>
#include <caml/alloc.h>
#include "../my headers/scale.h"
value shop_cube_root(value x) { return caml_copy_double(SCALE * cbrt(Double_val(x))); }`,
  "my headers/scale.h": "#define SCALE 2\n",
  "bin/text/pad.ml": 'let left s = "[" ^ s',
  "bin/shell.unix.ml": 'let name = "sh"',
  "bin/shell.windows.ml": "let name = Only_windows.name",
  "bin/only_windows.ml": 'let name = Str.quote "cmd"',
  "bin/version.gen.ml": 'let () = print_string "let n = Cart.total [ 3; 4 ]"',
  "bin/main.ml": `[@@@dk { flags = [ "-open"; "StdLabels"; "-rectypes"; "-w"; "+a" ] }]
let rec self _ = self
let () = assert (Version.n = 0)
let () = print_string (String.concat ~sep:" " [ Text.Pad.left Shell.name; string_of_int Version.n ])
let () = Printf.printf " %.0f" (Root.cube 27.)`,
};

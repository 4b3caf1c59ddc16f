import { sharedStory } from "../bundled/shared_story.ts";

const PIN = { "dkproject.jsonc": '{ "ocaml": "5.3" }' };

sharedStory("libraries link that are virtual, or that leave a module to Dune", {
  ...PIN,
  "main.ml": `#require "dune-build-info";;
module Case = Camomile.CaseMap.Make (Camomile.UTF8)
let () = assert (Build_info.V1.version () = None)
let () = print_string (Case.uppercase "é" ^ String.sub Digestif.SHA256.(to_hex (digest_string "abc")) 0 4)`,
}, async (box) => {
  for (const backend of ["bytecode", "native"]) {
    await box.prints("Éba78", [`--backend=${backend}`, "main.ml"]);
  }
});

sharedStory("the index installs a library from its module, but none from a generic name", {
  ...PIN,
  "seq_user.ml": "let () = print_int (OSeq.sum (OSeq.of_list [ 1; 2 ]))",
  "lost.ml": "let () = Rope.mine ()",
}, async (box) => {
  await box.prints("3", ["seq_user.ml"]);
  await box.fails(123, ["lost.ml"], [/^(?![^]*Installing)/, /#require "rope"/]);
});

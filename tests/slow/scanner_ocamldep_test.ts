import { assert, assertEquals } from "@std/assert";
import { Box, lacks } from "../support/box.ts";
import { freeNames } from "../support/free_names.ts";
import { lacksOcamlSource, unpackOcamlSource } from "../support/ocaml_source.ts";

Deno.test({
  name: "the scanner finds the names that ocamldep finds in the compiler, its libraries and tests",
  ignore: lacks("ocamldep") || lacksOcamlSource(),
  async fn() {
    using box = new Box();
    await unpackOcamlSource(box, []);
    const { stdout, stderr } = await box.exec([
      "sh",
      "-c",
      "find . -name '*.ml' -o -name '*.mli' | xargs ocamldep -modules -allow-approx",
    ]);
    const differences = [];
    let compared = 0;
    for (const line of stdout.trim().split("\n")) {
      const [file, list] = line.split(":");
      const text = new TextDecoder("latin1").decode(Deno.readFileSync(box.path(file)));
      // ocamldep only guesses at what it cannot parse, and skips the payloads of extensions.
      const isUnfair = stderr.includes(`"${file}"`) || /parse-errors|\.template\./.test(file);
      if (isUnfair || /\[%%expect|%foo/.test(text)) continue;
      const theirs = list.split(" ").filter(Boolean);
      const ours = await freeNames(text, file.endsWith(".mli"));
      // ocamldep cannot see through functors and signatures, so it lists some local modules too.
      const isLocal = (name: string) => new RegExp(`module\\s+${name}\\b`).test(text);
      const missed = theirs.filter((name) => !ours.includes(name) && !isLocal(name));
      const invented = ours.filter((name) => !theirs.includes(name));
      if (missed.length + invented.length > 0) differences.push({ file, missed, invented });
      compared++;
    }
    assertEquals(differences, []);
    assert(compared > 1900, `only ${compared} files were compared`);
  },
});

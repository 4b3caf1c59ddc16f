import { assertEquals, assertThrows } from "@std/assert";
import { DkError } from "../../lib/base/errors.ts";
import { uniqueSources } from "../../lib/shipping/c_libraries/library_compiler.ts";
import { story } from "../support/box.ts";

story("a C file compiles from a folder with any one odd character", {}, async (box) => {
  const sourceIn = (folder: string) =>
    uniqueSources([box.path(`${folder}/a.c`)], { cwd: box.dir, first: 0 })[0].source;
  for (const folder of ['my "home"', "a>b", "a\\b"]) {
    box.write({ [`${folder}/a.c`]: '#include "a.h"\n', [`${folder}/a.h`]: "int a;\n" });
    const { code, stderr } = await box.exec(["cc", "-c", sourceIn(folder)]);
    assertEquals(code, 0, stderr);
  }
  for (const folder of ['">', "a\nb"]) assertThrows(() => sourceIn(folder), DkError, "cannot name");
});

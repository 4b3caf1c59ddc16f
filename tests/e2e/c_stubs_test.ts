// C files beside a module, in both backends.

import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { lacks, story } from "../support/box.ts";
import { warmUp } from "../support/warm.ts";

const VALUES = "#include <caml/mlvalues.h>\n";
const MAIN = 'external scale : int -> int = "scale" let () = print_int (scale 21)';
const SCALE = "value scale(value n) { return Val_int(FACTOR * Int_val(n)); }\n";

story("the user's headers and the system's are inputs", {
  "app/inc/factor.h": "#include <outer.h>\n#define FACTOR (2 * OUTER)\n",
  "system/outer.h": "#define OUTER 1\n",
  "app/scale.c": `${VALUES}#include "inc/factor.h"\n${SCALE}`,
  "app/main.ml": MAIN,
}, async (box) => {
  box.env.CPATH = box.path("system");
  async function expect(want: string) {
    for (const backend of ["native", "bytecode"]) {
      await box.prints(want, [`--backend=${backend}`, "app/main.ml"]);
    }
  }
  await expect("42");
  box.write({ "app/inc/factor.h": "#include <outer.h>\n#define FACTOR (3 * OUTER)\n" });
  await expect("63");
  await warmUp(box, ["--backend=bytecode", "app/main.ml"]);
  box.write({ "system/outer.h": "#define OUTER 10\n" });
  await box.prints("630", ["--backend=bytecode", "app/main.ml"]);
  box.write({ "app/main.ml": `${MAIN} let () = print_string "!"` });
  const { stderr } = await box.prints("630!", ["--backend=bytecode", "--explain", "app/main.ml"]);
  assertNotMatch(stderr, /scale\.c/);
});

story("stubs in lib/ can call those of a package, and the C library", {
  "lib/sys_stubs.c": `${VALUES}#include <caml/alloc.h>
    #include <caml/unixsupport.h>
    #include <errno.h>
    #include <math.h>
    value root(value x) {
      if (Double_val(x) < 0) unix_error(EDOM, "root", Nothing);
      return caml_copy_double(cbrt(Double_val(x)));
    }\n`,
  "lib/cube.ml": '[@@@dk { cLibraries = [ "m" ] }] external root : float -> float = "root"',
  "bin/main.ml": `let () = print_float (Cube.root 8.)
    let () = try ignore (Cube.root (-1.)) with Unix.Unix_error (EDOM, name, _) -> print_string name`,
}, async (box) => {
  for (const backend of ["bytecode", "native"]) {
    await box.prints("2.root", [`--backend=${backend}`, "bin/main.ml"]);
  }
});

if (!lacks("pkg-config")) {
  const described = (fields: string): string => `Name: a\nDescription: a\nVersion: 1\n${fields}\n`;
  story("the .pc files that a C library requires are inputs", {
    "pc/outer.pc": described("Requires: middle >= 1"),
    "pc/middle.pc": described("Requires.private: inner"),
    "pc/inner.pc": described("Cflags: -DFACTOR=2"),
    "app/scale.c": `${VALUES}${SCALE}`,
    "app/main.ml": `[@@@dk { cLibraries = [ "outer"; "c" ] }] ${MAIN}`,
  }, async (box) => {
    box.env.PKG_CONFIG_PATH = box.path("pc");
    await box.prints("42", ["app/main.ml"]);
    await warmUp(box, ["app/main.ml"]);
    box.write({ "pc/inner.pc": described("Cflags: -DFACTOR=3") });
    await box.prints("63", ["app/main.ml"]);
  });
}

story("mistakes in C are reported in the user's files, before anything runs", {
  "app/main.ml": `let () = print_string "ran" ${MAIN}`,
  "app/scale.c": `${VALUES}${SCALE}`,
}, async (box) => {
  await box.fails(123, ["app/main.ml"], [
    /^app\/scale\.c:2:\d+: error: .FACTOR/m,
    /Cannot compile app\/scale\.c/,
  ]);
  box.write({ "app/scale.c": `${VALUES}#include <no_such.h>\n${SCALE}` });
  await box.fails(123, ["app/main.ml"], [/no_such\.h/, /cLibraries/]);
  box.write({ "app/scale.c": `${VALUES}int absent(void);\n#define FACTOR absent()\n${SCALE}` });
  for (const backend of ["bytecode", "native"]) {
    assertEquals(
      (await box.fails(123, [`--backend=${backend}`, "app/main.ml"], [/absent/, /cLibraries/]))
        .stdout,
      "",
    );
  }
  box.write({ "app/scale.c": `${VALUES}#warning careful\n#define FACTOR 1\n${SCALE}` });
  assertMatch((await box.prints("ran21", ["app/main.ml"])).stderr, /app\/scale\.c:2:.*careful/);
  await box.fails(123, ["--fatal-warnings", "app/main.ml"], [/careful/]);
});

story("under the sandbox stubs work, and the C compiler reads nothing outside", {
  "private/token.h": "SECRET words\n",
  "app/main.ml": MAIN,
  "app/scale.c": `${VALUES}#define FACTOR 2\n${SCALE}`,
}, async (box) => {
  await box.prints("42", ["--sandbox", "main.ml"], { cwd: "app" });
  box.write({
    "app/scale.c": `${VALUES}#define FILE "${
      box.path("private/token.h")
    }"\n#include FILE\n${SCALE}`,
  });
  const { stderr } = await box.fails(123, ["--sandbox", "main.ml"], [/Permission denied/], {
    cwd: "app",
  });
  assertNotMatch(stderr, /SECRET/);
});

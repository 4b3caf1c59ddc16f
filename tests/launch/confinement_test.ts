import { assert, assertEquals, assertThrows } from "@std/assert";
import { DkError } from "../../lib/base/errors.ts";
import { capture } from "../../lib/base/process.ts";
import { Witness } from "../../lib/base/witness.ts";
import { openSandbox } from "../../lib/launch/sandbox/confine.ts";
import { openConfinement } from "../../lib/launch/sandbox/confinement.ts";

const ignore = Deno.build.os !== "linux";

function makeSite(flags = {}) {
  const dir = Deno.realPathSync(Deno.makeTempDirSync());
  for (const name of ["app", "other", "private", "out"]) {
    Deno.mkdirSync(`${dir}/${name}`);
    Deno.writeTextFileSync(`${dir}/${name}/note`, `${name} `);
  }
  const sources = {
    flags: { sandbox: false, allow: {}, deny: { read: [`${dir}/private`] }, ...flags },
    witness: new Witness(),
    dataHome: `${dir}/home`,
    entry: `${dir}/app/main.ml`,
  };
  async function shell(script, needs) {
    const command = { program: "sh", args: ["-c", script], cwd: dir };
    const confinement = await openConfinement(sources);
    const given = { read: [], write: [`${dir}/out`], ...needs };
    return (await capture(confinement.confine(command, given))).stdout;
  }
  return { dir, sources, shell, [Symbol.dispose]: () => Deno.removeSync(dir, { recursive: true }) };
}

const READ_ALL = "cat app/note other/note private/note";

Deno.test("A confined tool reads what it is given, or any source", { ignore }, async () => {
  using site = makeSite();
  assertEquals(await site.shell(READ_ALL, { read: [`${site.dir}/other/note`] }), "other ");
  assertEquals(await site.shell(READ_ALL, { readsAnySource: true }), "app other ");
  using boxed = makeSite({ sandbox: true });
  assertEquals(await boxed.shell(READ_ALL, { readsAnySource: true }), "app ");
});

Deno.test("A confined tool writes only to its folders, and compiles C", { ignore }, async () => {
  using site = makeSite();
  const script = `echo x > app/note; cd out
    printf '#include <stdio.h>\\nint main(void) { puts("built"); }' > a.c && cc a.c && ./a.out`;
  assertEquals(await site.shell(script), "built\n");
  assertEquals(Deno.readTextFileSync(`${site.dir}/app/note`), "app ");
});

Deno.test("The witness refuses a file outside the sandbox by any name", { ignore }, async () => {
  using site = makeSite({ sandbox: true });
  const { dir, sources, sources: { witness } } = site;
  Deno.symlinkSync("../other/note", `${dir}/app/link`);
  assert(witness.mayRead(`${dir}/other/note`));
  await openSandbox(sources);
  assertEquals(witness.source(`${dir}/app/note`).size, 4);
  for (const name of ["other/note", "private/note", "app/link"]) {
    assertEquals(witness.mayRead(`${dir}/${name}`), false);
    assertThrows(() => witness.source(`${dir}/${name}`), DkError, "may not read");
  }
});

Deno.test(
  "a script's layout and Dune project are its own, and links are not",
  { ignore },
  async () => {
    using site = makeSite({ sandbox: true });
    const { dir, sources } = site;
    async function readable() {
      const witness = new Witness();
      await openSandbox({ ...sources, witness, entry: `${dir}/app/bin/main.ml` });
      return ["app/lib", "app/src/note", "app/note"].filter((name) =>
        witness.mayRead(`${dir}/${name}`)
      );
    }
    for (const name of ["bin", "lib"]) Deno.mkdirSync(`${dir}/app/${name}`);
    Deno.symlinkSync("../other", `${dir}/app/src`);
    assertEquals(await readable(), ["app/lib"]);
    for (const name of ["bin/dune", "dune-project"]) {
      Deno.writeTextFileSync(
        `${dir}/app/${name}`,
        "",
      );
    }
    assertEquals(await readable(), ["app/lib", "app/note"]);
  },
);

// Follows docs/guide.md as a reader would: writes each listing, and types each command.

import { assert, assertEquals } from "@std/assert";
import { dirname, join } from "@std/path";
import { sharedStory } from "../bundled/shared_story.ts";
import { ROOT } from "../support/box.ts";

const GUIDE = Deno.readTextFileSync(join(ROOT, "docs/guide.md"));

sharedStory(
  "every command of the guide works, and prints what the guide shows",
  {},
  async (box) => {
    const bin = join(box.root, "bin");
    Deno.mkdirSync(bin);
    Deno.symlinkSync(join(ROOT, "dk"), join(bin, "dk"));
    box.env.PATH = `${bin}:${dirname(Deno.execPath())}:${box.env.PATH}`;
    let cwd = ".", typed = 0;
    async function type(command: string) {
      const { code, stdout, stderr } = await box.exec(["sh", "-c", command], { cwd });
      assert(code === 0, `${command}\n${stdout}${stderr}`);
      typed++;
      return stdout;
    }
    for (const [, language, text] of GUIDE.matchAll(/^```(\w+)\n([^]*?)^```/gm)) {
      if (language === "ocaml") box.write({ [join(cwd, /^\(\* (\S+) \*\)/.exec(text)![1])]: text });
      for (const [, command] of text.matchAll(/^ +- run: (.*)/gm)) await type(command);
      for (const [, command, shown] of text.matchAll(/^\$ (.*)\n((?:[^$].*\n)*)/gm)) {
        if (command.startsWith("cd ")) cwd = join(cwd, command.slice(3));
        else if (shown) assertEquals(await type(command), shown, command);
        else await type(command);
      }
    }
    assert(typed > 15, `only ${typed} commands were found`);
  },
);

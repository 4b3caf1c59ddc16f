import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Box, DK, lacks, story, until } from "../support/box.ts";

const FILES = {
  "src/AcmeShop_Std/Cart/sum.ml": "",
  "src/AcmeShop_Std/Cart/sum.mli": "",
  "src/AcmeShop_Std/open__.ml": "",
  "ops/OurStd_Std/Deploy.ml": "",
  "hello world.ml": "",
  "bin/dk": `#!/bin/sh\nexec ${DK.map((word) => `'${word}'`).join(" ")} "$@"`,
};

story("candidates follow the place on the command line", FILES, async (box) => {
  Deno.symlinkSync(".", box.path("src/AcmeShop_Std/Again"));
  const cases = {
    "Acme": "files AcmeShop_Std.Cart.Sum",
    "Exe AcmeShop.": "files AcmeShop.Cart.Sum",
    "--you-dir ops Run ": "files OurStd_Std.Deploy",
    "-q E": "files Exe Embed",
    "-O Rel": "none ReleaseSmall ReleaseWithDebugInfo",
    "--color=a": "none --color=auto --color=always",
    "--project-dir ": "folders",
    "gc --o": "none --older-than",
    "gc ": "none clear report",
    "a.ml --": "files",
    "--nonsense A": "files",
  };
  for (const [line, want] of Object.entries(cases)) {
    const { stdout } = await box.dk(["--complete", ...line.split(" ")]);
    assertEquals(stdout.replace(/\t.*/g, "").trim().replaceAll("\n", " "), want, line);
  }
});

function boxWithDk() {
  const box = new Box(FILES);
  Deno.chmodSync(box.path("bin/dk"), 0o755);
  box.env.PATH = `${box.path("bin")}:${box.env.PATH}`;
  box.env.HOME = box.root;
  return box;
}

const SHELLS = {
  bash: ["bash --norc -i", 'eval "$(dk --completions=bash)"'],
  zsh: ["zsh -f -i", 'autoload compinit; compinit -u -D; eval "$(dk --completions=zsh)"'],
};

for (const [shell, [command, setUp]] of Object.entries(SHELLS)) {
  Deno.test({
    name: `Tab completes ids, values and paths in ${shell}`,
    ignore: lacks(shell, "script"),
    async fn() {
      using box = boxWithDk();
      const child = box.spawn(["script", "-qec", command, "/dev/null"], { env: { TERM: "vt100" } });
      const keys = child.stdin.getWriter();
      let screen = "";
      const shown = child.stdout.pipeThrough(new TextDecoderStream())
        .pipeTo(new WritableStream({ write: (text) => void (screen += text) }));
      const type = (text: string) => keys.write(new TextEncoder().encode(text));
      await type(`${setUp}; echo ready$((1+1))\n`);
      await until(() => screen.includes("ready2"), "the shell");
      // Ctrl-A goes to the start of the line, so that the completed words are printed, not run.
      await type(
        "dk --precl\t--color=n\t--project-dir=op\t --project-dir=. hello\t\x01printf '[%s]' \n",
      );
      await type("dk -O ReleaseS\tExe Acme\t\x01printf '[%s]' \nexit\n");
      await Promise.all([shown, child.status, child.stderr.cancel(), keys.close()]);
      assertMatch(
        screen,
        /\[--preclean\]\[--color=never\]\[--project-dir=ops\/?\].*\[hello world\.ml\]/,
      );
      assertStringIncludes(screen, "[ReleaseSmall][Exe][AcmeShop_Std.Cart.Sum]");
    },
  });
}

Deno.test({
  name: "Tab completes ids, values and paths in fish",
  ignore: lacks("fish"),
  async fn() {
    using box = boxWithDk();
    const lines = ["dk Exe Acme", "dk --color=n", "dk --project-dir=op", "dk hello"];
    const script = [
      "dk --completions=fish | source",
      ...lines.map((line) => `complete -C '${line}'`),
    ];
    const { stdout, stderr } = await box.exec(["fish", "-c", script.join("\n")]);
    assertEquals(
      stdout.replace(/\t.*/g, ""),
      "AcmeShop_Std.Cart.Sum\n--color=never\n--project-dir=ops/\nhello world.ml\n",
      stderr,
    );
  },
});

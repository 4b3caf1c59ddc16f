import { assert, assertEquals } from "@std/assert";
import { toFileUrl } from "@std/path";
import config from "../deno.json" with { type: "json" };
import { ROOT } from "./support/box.ts";

// JSR's server checks this, and `deno publish --dry-run` does not.
Deno.test("no export reaches a text import without a dynamic import", async () => {
  for (const entry of Object.values(config.exports)) {
    const { stdout } = await new Deno.Command(Deno.execPath(), {
      args: ["info", "--json", entry],
      cwd: ROOT,
    }).output();
    const { roots, modules } = JSON.parse(new TextDecoder().decode(stdout));
    const reached = new Set<string>(roots), offenders = [];
    for (const url of reached) {
      const module = modules.find(({ specifier }) => specifier === url);
      for (const { code, isDynamic, assertionType } of module?.dependencies ?? []) {
        if (!code || isDynamic) continue;
        if (/^(text|bytes)$/.test(assertionType)) offenders.push(`${url} → ${code.specifier}`);
        else reached.add(code.specifier);
      }
    }
    assert(reached.has(`${toFileUrl(ROOT)}lib/base/files.ts`));
    assertEquals(offenders, []);
  }
});

import { basename, isInside } from "../base/path.ts";
import type { Access } from "./policy_flags.ts";

function splitHost(text: string): { name: string; port?: string } {
  const [, name, port] = /^(.*?)\.?(:\d+)?$/s.exec(text.toLowerCase())!;
  return { name: name!, port };
}

/**
 * Tells whether an item of an `--allow-*` or `--deny-*` list covers `target`, which is an absolute
 * path, a `host:port`, a program or a variable's name. Items mean what they do to Deno.
 */
export function covers(access: Access, item: string, target: string): boolean {
  switch (access) {
    case "read":
    case "write":
      return isInside(item, target);
    case "run":
      return item === target || item === basename(target) || basename(item) === target;
    case "env":
      return item.endsWith("*") ? target.startsWith(item.slice(0, -1)) : item === target;
    case "net": {
      const [listed, used] = [splitHost(item), splitHost(target)];
      if (listed.port && listed.port !== used.port) return false;
      if (listed.name === "") return ["localhost", "127.0.0.1", "0.0.0.0"].includes(used.name);
      if (listed.name.startsWith("*.")) return `.${used.name}`.endsWith(listed.name.slice(1));
      return listed.name === used.name;
    }
  }
}

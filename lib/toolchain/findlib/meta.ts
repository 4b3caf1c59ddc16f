// Reads findlib's META files, so that neither ocamlfind nor a process is needed to find a package.

import { DkError } from "../../base/errors.ts";

/** One `name(predicates) = "value"`, or `+=`, of a META file. */
interface Definition {
  name: string;
  /** Each is a name that must hold, or `-name` for one that must not. */
  predicates: string[];
  adds: boolean;
  value: string;
}

/** A package of a META file with the packages inside it. */
export interface Meta {
  definitions: Definition[];
  children: Map<string, Meta>;
}

const TOKEN = /(?:\s|#.*)+|([\w.]+|"(?:[^"\\]|\\[^])*"|\+=|[-=(),])|[^]/g;

/** Parses the text of the META file at `path`. Throws a {@linkcode DkError} at a syntax error. */
export function parseMeta(text: string, path: string): Meta {
  const tokens = [...text.matchAll(TOKEN)].filter(([all, token]) => token || !/^[\s#]/.test(all));
  let at = 0;
  const accept = (token: string): boolean => tokens[at]?.[0] === token && ++at > 0;
  function expect(pattern: RegExp, what: string): string {
    const token = tokens[at]?.[1];
    if (token !== undefined && pattern.test(token)) return at++, token;
    const line = text.slice(0, tokens[at]?.index).split("\n").length;
    throw new DkError(`Expected ${what} in this description of a package`, {
      location: `${path}:${line}`,
      hint: "Correct the file, or install the package again",
    });
  }
  const word = (): string => expect(/^[\w.]/, "a name");
  const quoted = (): string => expect(/^"/, "a string").slice(1, -1).replace(/\\(["\\])/g, "$1");

  function definition(name: string): Definition {
    const predicates: string[] = [];
    if (accept("(")) {
      do predicates.push(accept("-") ? `-${word()}` : word()); while (accept(","));
      expect(/^\)/, '")"');
    }
    return { name, predicates, adds: expect(/^\+?=/, '"="') === "+=", value: quoted() };
  }

  function body(nested: boolean): Meta {
    const meta: Meta = { definitions: [], children: new Map() };
    while (nested ? !accept(")") : at < tokens.length) {
      const name = word();
      if (name !== "package") {
        meta.definitions.push(definition(name));
        continue;
      }
      const child = quoted();
      expect(/^\(/, '"("');
      meta.children.set(child, body(true));
    }
    return meta;
  }
  return body(false);
}

/**
 * The value of a variable as findlib computes it: the first assignment with the most predicates
 * among those that apply, then every addition that applies. Empty if there is none.
 */
export function metaValue(meta: Meta, name: string, holding: readonly string[] = []): string {
  const applying = meta.definitions.filter((definition) =>
    definition.name === name &&
    definition.predicates.every((predicate) =>
      predicate[0] === "-" ? !holding.includes(predicate.slice(1)) : holding.includes(predicate)
    )
  );
  const [assigned] = applying.filter(({ adds }) => !adds)
    .sort((a, b) => b.predicates.length - a.predicates.length);
  return [assigned, ...applying.filter(({ adds }) => adds)].flatMap((d) => d?.value ?? []).join(
    " ",
  );
}

/** The words of a variable that lists packages or files. */
export function metaList(meta: Meta, name: string, holding: readonly string[] = []): string[] {
  return metaValue(meta, name, holding).split(/[\s,]+/).filter(Boolean);
}

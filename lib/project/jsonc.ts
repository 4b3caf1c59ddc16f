import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { locationIn, UNDECODABLE } from "../base/decode_text.ts";
import { DkError } from "../base/errors.ts";

const OPTIONS = { allowTrailingComma: true, allowEmptyContent: true };

const PROBLEMS: Record<string, string> = {
  InvalidNumberFormat: "Invalid number",
  PropertyNameExpected: "Expected a key in double quotes",
  ValueExpected: "Expected a value",
  ColonExpected: 'Expected ":"',
  CommaExpected: 'Expected "," or a closing bracket',
  CloseBraceExpected: 'Expected "}"',
  CloseBracketExpected: 'Expected "]"',
  EndOfFileExpected: "Expected the end of the file",
  UnexpectedEndOfComment: "This comment is not closed",
  UnexpectedEndOfString: "This string is not closed",
  InvalidUnicode: 'Invalid escape in this string; write "/" or "\\\\" for a backslash',
  InvalidEscapeCharacter: 'Invalid escape in this string; write "/" or "\\\\" for a backslash',
  InvalidCharacter: "This string holds a tab or another control character",
};

/** The first duplicate key or non-UTF-8 string in a parsed tree, with the message for it. */
function ambiguity(node: Node): [Node, string] | undefined {
  if (node.type === "string" && node.value.includes(UNDECODABLE)) {
    return [node, "This string is not UTF-8; save the file as UTF-8"];
  }
  const seen = new Set<string>();
  for (const child of node.children ?? []) {
    if (child.type === "property") {
      const key: string = child.children![0]!.value;
      if (key === "$comment") continue;
      if (seen.has(key)) return [child, `The key "${key}" is given twice`];
      seen.add(key);
    }
    const found = ambiguity(child);
    if (found) return found;
  }
}

function describe(text: string, { error, offset, length }: ParseError): string {
  const problem = PROBLEMS[printParseErrorCode(error)];
  if (problem) return problem;
  const found = text.slice(offset, offset + Math.min(length, 30));
  return `Unexpected ${found}; keys and strings take straight double quotes, and comments "//"`;
}

/**
 * Parses JSON with comments and trailing commas. Returns `undefined` if the text has no value.
 *
 * @throws {DkError} At the first error in the file at `path`. A duplicate key is an error.
 */
export function parseJsonc(text: string, path: string): unknown {
  const fail = (offset: number, message: string): DkError =>
    new DkError(message, { location: locationIn(path, text, offset) });
  try {
    const errors: ParseError[] = [];
    // Text pasted from a web page is often indented with no-break spaces.
    const plain = text.replace(/^[ \t\xa0]+/gm, (indent) => " ".repeat(indent.length));
    const tree = parseTree(plain, errors, OPTIONS);
    if (errors[0]) throw fail(errors[0].offset, describe(text, errors[0]));
    const found = tree && ambiguity(tree);
    if (found) throw fail(found[0].offset, found[1]);
    return tree && getNodeValue(tree);
  } catch (error) {
    throw error instanceof RangeError ? fail(0, "The brackets are nested too deeply") : error;
  }
}

/** The offset of the member at `keys` or, if that is missing, of its nearest ancestor. */
export function offsetOf(text: string, keys: readonly (string | number)[]): number {
  const tree = parseTree(text, [], OPTIONS);
  for (let length = keys.length; tree && length > 0; length--) {
    const node = findNodeAtLocation(tree, keys.slice(0, length));
    if (node) return (node.parent?.type === "property" ? node.parent : node).offset;
  }
  return tree?.offset ?? 0;
}

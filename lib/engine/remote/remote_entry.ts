// An entry under `/ac/` has one line for each key that has built its recipe:
//
//     <format> <public key> <signature> <claim as JSON>
//
// The signature covers the format and the recipe's digest too, so that a server cannot pass off
// the result of one recipe as that of another.

import { sha256 } from "../../base/hash.ts";
import type { BuildKey, Verifier } from "./remote_key.ts";
import type { Outcome } from "../trace.ts";

const FORMAT = "dk-trace-1";
const LINE = /^dk-trace-1 (\S+) (\S+) (.*)$/s;
const MAX_SIGNERS = 8;

/** What a signer says that a recipe gives. */
export interface SignedOutcome extends Outcome {
  /** Each value's size in bytes, by its hash. A download is cut off at that size. */
  readonly sizes: Readonly<Record<string, number>>;
}

/** The path of a recipe's entry. It cannot be that of another tool's entry. */
export function entryPath(digest: string): string {
  return `ac/${sha256(`${FORMAT} ${digest}`)}`;
}

function signedText(digest: string, json: string): string {
  return `${FORMAT} ${digest} ${json}`;
}

/** The claims of an entry that one of the `trusted` keys has signed for this recipe. */
export async function trustedClaims(
  entry: { digest: string; text: string },
  trusted: ReadonlyMap<string, Verifier>,
): Promise<SignedOutcome[]> {
  const claims = [];
  for (const line of entry.text.split("\n", MAX_SIGNERS)) {
    const [, signer = "", signature = "", json = ""] = LINE.exec(line) ?? [];
    const isGenuine = await trusted.get(signer)?.(signedText(entry.digest, json), signature);
    if (isGenuine) claims.push(JSON.parse(json));
  }
  return claims;
}

/** The text of an entry with this claim in place of any earlier one by the same key. */
export async function withClaim(
  entry: { digest: string; text: string },
  { claim, key }: { claim: SignedOutcome; key: BuildKey },
): Promise<string> {
  const json = JSON.stringify(claim);
  const own = `${FORMAT} ${key.publicKey} ${await key.sign(
    signedText(entry.digest, json),
  )} ${json}`;
  const others = entry.text.split("\n").filter((line) => {
    const signer = LINE.exec(line)?.[1];
    return signer !== undefined && signer !== key.publicKey;
  });
  return `${[own, ...others].slice(0, MAX_SIGNERS).join("\n")}\n`;
}

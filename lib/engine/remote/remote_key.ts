// Ed25519 keys. A public key is `ed25519:` and 64 hexadecimal digits. The secret file is one line:
// its format's name, a space, and the seed in hexadecimal.

import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import { readTextIfExists, writeAtomically } from "../../base/files.ts";
import { lock } from "../../base/lock.ts";

const ALGORITHM = "Ed25519";
const SECRET_FORMAT = "dk-build-key-1";
/** What stands before the seed in an Ed25519 key in PKCS #8 (RFC 8410). */
const PKCS8_PREFIX = "302e020100300506032b657004220420";
const encoder = new TextEncoder();

/** The key with which a machine signs its build results. */
export interface BuildKey {
  readonly publicKey: string;
  /** The signature of `text`, in hexadecimal. */
  sign(text: string): Promise<string>;
}

/** Tells whether `signature` is that of `text` by one particular key. */
export type Verifier = (text: string, signature: string) => Promise<boolean>;

/** Where a data home keeps its secret key. */
export function buildKeyPath(dataHome: string): string {
  return `${areaOf(dataHome, "keys")}/build.key`;
}

/**
 * The build key of a data home, if it has one.
 *
 * @throws {DkError} If its file is damaged.
 */
export async function findBuildKey(dataHome: string): Promise<BuildKey | undefined> {
  const path = buildKeyPath(dataHome);
  const text = readTextIfExists(path);
  if (text === undefined) return;
  const [format, seed = ""] = text.trim().split(" ");
  if (format !== SECRET_FORMAT || !/^[0-9a-f]{64}$/.test(seed)) {
    throw new DkError(`The build key "${path}" is damaged`, {
      hint: 'Restore it, or delete it and hand out the new key that "dk Key" then prints',
    });
  }
  const pkcs8 = Uint8Array.fromHex(PKCS8_PREFIX + seed);
  const secret = await crypto.subtle.importKey("pkcs8", pkcs8, ALGORITHM, true, ["sign"]);
  const { x } = await crypto.subtle.exportKey("jwk", secret);
  return {
    publicKey: `ed25519:${Uint8Array.fromBase64(x!, { alphabet: "base64url" }).toHex()}`,
    async sign(message): Promise<string> {
      const signature = await crypto.subtle.sign(ALGORITHM, secret, encoder.encode(message));
      return new Uint8Array(signature).toHex();
    },
  };
}

/** The build key of a data home, which is made on first use and readable only by its owner. */
export async function openBuildKey(dataHome: string): Promise<BuildKey> {
  using _ = await lock(`${areaOf(dataHome, "locks")}/build-key.lock`, {
    waitingFor: "another dk to make the build key",
  });
  const present = await findBuildKey(dataHome);
  if (present) return present;
  const seed = crypto.getRandomValues(new Uint8Array(32)).toHex();
  writeAtomically(buildKeyPath(dataHome), `${SECRET_FORMAT} ${seed}\n`, { mode: 0o600 });
  return (await findBuildKey(dataHome))!;
}

/**
 * Checks signatures against a public key.
 *
 * @throws {DkError} If `publicKey` is not one.
 */
export async function verifierFor(publicKey: string): Promise<Verifier> {
  const hex = /^ed25519:([0-9a-f]{64})$/.exec(publicKey)?.[1];
  if (!hex) {
    const shown = publicKey.startsWith(SECRET_FORMAT) ? "A secret key" : `"${publicKey}"`;
    throw new DkError(`${shown} is not a public key`, {
      hint: 'Trust what "dk Key" prints on the machine that fills the cache',
    });
  }
  const bytes = Uint8Array.fromHex(hex);
  const key = await crypto.subtle.importKey("raw", bytes, ALGORITHM, false, ["verify"]);
  return async (text, signature) =>
    /^[0-9a-f]{128}$/.test(signature) &&
    await crypto.subtle.verify(ALGORITHM, key, Uint8Array.fromHex(signature), encoder.encode(text));
}

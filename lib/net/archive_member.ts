/** An entry of an archive, with its name as the archive gives it. */
export type Member =
  | { kind: "folder"; name: string }
  | { kind: "symlink"; name: string; target: string }
  | { kind: "hardlink"; name: string; target: string }
  /** Its content must be read to the end before the next member is asked for. */
  | { kind: "file"; name: string; executable: boolean; content: AsyncIterable<Uint8Array> };

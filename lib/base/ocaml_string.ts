/** An OCaml string literal, in printable ASCII, for `value`'s bytes (UTF-8 if it is a text). */
export function ocamlString(value: string | Uint8Array): string {
  const bytes = typeof value === "string" ? new TextEncoder().encode(value) : value;
  // Assets can be large, and a string grown a byte at a time takes sixty times their size in
  // memory.
  const literal = new Uint8Array(4 * bytes.length);
  let end = 0;
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i]!;
    if (byte >= 0x20 && byte < 0x7f && byte !== 0x22 && byte !== 0x5c) literal[end++] = byte;
    else {
      literal[end++] = 0x5c;
      literal[end++] = 0x30 + byte / 100;
      literal[end++] = 0x30 + byte / 10 % 10;
      literal[end++] = 0x30 + byte % 10;
    }
  }
  return `"${new TextDecoder().decode(literal.subarray(0, end))}"`;
}

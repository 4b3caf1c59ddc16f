/** A module with every kind of constant, a digest of them all, and a function that raises. */
export const constants = (n: number) => `
  type point = { x : float; y : float }
  let all = (${n}, -${n}, 'c', "s\\000${
  "é".repeat(n)
}", ${n}_0.5e-3, [ Some ${n}l; None ], ${n}L, -${n}n,
    ${n}_000_000_000_000n, ${n}_000_000_000_000, { x = -0.; y = ${n}. }, \`Tag ("", [| ${n} |]))
  let show () = Digest.to_hex (Digest.string (Marshal.to_string all [ No_sharing ]))
  ${"\n".repeat(n)} let fail () = if ${n} > 0 then raise Exit `;

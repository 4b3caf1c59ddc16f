// On ARM64, OCaml loads every address from the global offset table, while glibc's static archive
// reaches only the table's first 4,096 entries. A program of Cohttp's size therefore does not link.
// In a static executable every address is known, so the code can compute it:
//
//     adrp x0, :got:name                 adrp x0, name
//     ldr  x0, [x0, :got_lo12:name]      add  x0, x0, :lo12:name
//
// LLD makes this change itself; GNU ld does not.

const SHT_RELA = 4;
const SECTION_HEADER_BYTES = 64;
const RELOCATION_BYTES = 24;
const ADR_PREL_PG_HI21 = 275;
const ADD_ABS_LO12_NC = 277;
const ADR_GOT_PAGE = 311;
const LD64_GOT_LO12_NC = 312;
const ADD_IMMEDIATE = 0x91000000;
/** The bits that name both registers, which `ldr` and `add` keep in the same place. */
const REGISTERS = 0x3ff;

/** Rewrites an ARM64 object file of OCaml code so that it uses no global offset table. */
export function relaxGot(path: string): void {
  const bytes = Deno.readFileSync(path), view = new DataView(bytes.buffer, bytes.byteOffset);
  const u32 = (at: number): number => view.getUint32(at, true);
  const u64 = (at: number): number => Number(view.getBigUint64(at, true));
  const headerOf = (section: number): number => u64(40) + SECTION_HEADER_BYTES * section;
  // A section count that does not fit in the file's header is stored as the size of section 0.
  const sections = view.getUint16(60, true) || u64(headerOf(0) + 32);
  for (let section = 1; section < sections; section++) {
    const header = headerOf(section);
    if (u32(header + 4) !== SHT_RELA) continue;
    const start = u64(header + 24), end = start + u64(header + 32);
    const code = u64(headerOf(u32(header + 44)) + 24);
    for (let at = start; at < end; at += RELOCATION_BYTES) {
      const type = u32(at + 8), instruction = code + u64(at);
      if (type === ADR_GOT_PAGE) view.setUint32(at + 8, ADR_PREL_PG_HI21, true);
      if (type !== LD64_GOT_LO12_NC) continue;
      view.setUint32(at + 8, ADD_ABS_LO12_NC, true);
      view.setUint32(instruction, ADD_IMMEDIATE + (u32(instruction) & REGISTERS), true);
    }
  }
  Deno.writeFileSync(path, bytes);
}

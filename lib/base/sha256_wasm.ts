// SHA-256 (FIPS 180-4) for the many small inputs of a build. Loading `node:crypto` or `@std/crypto`
// takes longer than a whole compilation, Web Crypto is asynchronous, and JavaScript is too slow
// before it has been optimised. So the compression function is a WebAssembly module of under a
// kilobyte, assembled here.
//
// Its memory holds the round constants, the state, the message schedule and then the input.

const CONSTANTS = 0, STATE = 256, SCHEDULE = 288, INPUT = 576;
const BLOCK_BYTES = 64;
/** The input that one page of memory holds, with room for the padding. */
const WINDOW_BYTES = 1000 * BLOCK_BYTES;

/** Instructions in WebAssembly's binary format. */
type Code = number | Code[];

/** A signed number in groups of seven bits, the lowest first. */
function leb128(number: number): number[] {
  const low = number & 0x7f, rest = number >> 7;
  return rest === (low & 0x40 ? -1 : 0) ? [low] : [low | 0x80, ...leb128(rest)];
}

function flatten(code: Code): number[] {
  return ([code] as number[]).flat(Infinity);
}

const int = (number: number): Code => [0x41, leb128(number)];
const get = (local: number): Code => [0x20, local];
const set = (local: number, value: Code): Code => [value, 0x21, local];
const load = (address: Code, offset: number): Code => [address, 0x28, 2, leb128(offset)];
const store = (
  address: Code,
  offset: number,
  value: Code,
): Code => [address, value, 0x36, 2, leb128(offset)];
const operator = (opcode: number) => (first: Code, ...rest: Code[]): Code => [
  first,
  rest.map((operand) => [operand, opcode]),
];
const add = operator(0x6a), and = operator(0x71), xor = operator(0x73), below = operator(0x49);
const shift = (value: Code, bits: number): Code => [value, int(bits), 0x76];
const rotate = (value: Code, bits: number): Code => [value, int(bits), 0x78];

/** Runs `body`, adds `step` to a local, and repeats while that is below `end`. */
function repeat(local: number, [step, end]: [number, Code], body: Code): Code {
  return [
    0x03,
    0x40,
    body,
    set(local, add(get(local), int(step))),
    below(get(local), end),
    0x0d,
    0,
    0x0b,
  ];
}

/** The body of `compress(block, end)`, which mixes the blocks between two addresses into the state. */
function compressCode(): Code {
  const BLOCK = 0, END = 1, I = 2, T = 3, A = 4, E = 8, words = [0, 1, 2, 3, 4, 5, 6, 7];
  const [a, b, c, d, e, f, g, h] = words.map((i) => get(A + i)) as [
    Code,
    Code,
    Code,
    Code,
    Code,
    Code,
    Code,
    Code,
  ];
  const earlier = (back: number): Code => load(get(I), SCHEDULE - 4 * back);
  const mix = (x: Code, [p, q, r]: [number, number, number], last = rotate): Code =>
    xor(rotate(x, p), rotate(x, q), last(x, r));
  const word = load(add(get(BLOCK), get(I)), 0);
  const swapped = xor(
    and(rotate(word, 8), int(0xff00ff00 | 0)),
    and(rotate(word, 24), int(0x00ff00ff)),
  );
  const scheduled = add(
    earlier(16),
    mix(earlier(15), [7, 18, 3], shift),
    earlier(7),
    mix(earlier(2), [17, 19, 10], shift),
  );
  const choice = xor(g, and(e, xor(f, g))), majority = xor(and(a, b), and(c, xor(a, b)));
  const round = [
    set(T, add(h, mix(e, [6, 11, 25]), choice, load(get(I), CONSTANTS), earlier(0))),
    // The new first word waits on the stack while the others move along.
    add(get(T), mix(a, [2, 13, 22]), majority),
    [7, 6, 5, 4, 3, 2, 1].map((i) => set(A + i, A + i === E ? add(d, get(T)) : get(A + i - 1))),
    set(A, []),
  ];
  const state = (i: number): Code => load(int(0), STATE + 4 * i);
  const block = [
    set(I, int(0)),
    repeat(I, [4, int(64)], store(get(I), SCHEDULE, swapped)),
    repeat(I, [4, int(256)], store(get(I), SCHEDULE, scheduled)),
    words.map((i) => set(A + i, state(i))),
    set(I, int(0)),
    repeat(I, [4, int(256)], round),
    words.map((i) => store(int(0), STATE + 4 * i, add(state(i), get(A + i)))),
  ];
  const tenLocals = [1, 10, 0x7f];
  return [tenLocals, repeat(BLOCK, [BLOCK_BYTES, get(END)], block), 0x0b];
}

function instantiate(): { c(block: number, end: number): void; m: WebAssembly.Memory } {
  const sized = (code: Code): Code => [leb128(flatten(code).length), code];
  const bytes = flatten([
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    [1, sized([1, 0x60, 2, 0x7f, 0x7f, 0])], // One type: (i32, i32) -> ().
    [3, sized([1, 0])], // One function.
    [5, sized([1, 0, 1])], // One page of memory.
    [7, sized([2, 1, 0x63, 0, 0, 1, 0x6d, 2, 0])], // They are exported as "c" and "m".
    [10, sized([1, sized(compressCode())])],
  ]);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(bytes)));
  return exports as ReturnType<typeof instantiate>;
}

/** Hashes one input after another. */
export class Sha256 {
  readonly #compress: (block: number, end: number) => void;
  readonly #view: DataView;
  readonly #memory: Uint8Array;
  readonly #initialState: Uint8Array;
  #waiting = 0;
  #total = 0;

  constructor() {
    const { c, m: { buffer } } = instantiate();
    [this.#compress, this.#view, this.#memory] = [c, new DataView(buffer), new Uint8Array(buffer)];
    // The constants are the first 32 bits of the fractions of the roots of the first primes.
    const primes: number[] = [], fraction = (root: number): number => root % 1 * 2 ** 32;
    for (let n = 2; primes.length < 64; n++) if (primes.every((p) => n % p > 0)) primes.push(n);
    for (const [i, prime] of primes.entries()) {
      this.#view.setUint32(CONSTANTS + 4 * i, fraction(Math.cbrt(prime)), true);
      if (i < 8) this.#view.setUint32(STATE + 4 * i, fraction(Math.sqrt(prime)), true);
    }
    this.#initialState = this.#memory.slice(STATE, SCHEDULE);
  }

  /** Adds bytes to the input. */
  update(bytes: Uint8Array): void {
    this.#total += bytes.length;
    while (this.#waiting + bytes.length >= WINDOW_BYTES) {
      const taken = WINDOW_BYTES - this.#waiting;
      this.#memory.set(bytes.subarray(0, taken), INPUT + this.#waiting);
      this.#compress(INPUT, INPUT + WINDOW_BYTES);
      [bytes, this.#waiting] = [bytes.subarray(taken), 0];
    }
    this.#memory.set(bytes, INPUT + this.#waiting);
    this.#waiting += bytes.length;
  }

  /** Ends the input, and gives its hash in lower-case hexadecimal. */
  finish(): string {
    const view = this.#view, memory = this.#memory, at = INPUT + this.#waiting;
    const end = INPUT + Math.ceil((this.#waiting + 9) / BLOCK_BYTES) * BLOCK_BYTES;
    memory.fill(0, at, end)[at] = 0x80;
    view.setUint32(end - 8, this.#total / 2 ** 29);
    view.setUint32(end - 4, this.#total * 8);
    this.#compress(INPUT, end);
    for (let i = STATE; i < SCHEDULE; i += 4) view.setUint32(i, view.getUint32(i, true));
    const hash = memory.subarray(STATE, SCHEDULE).toHex();
    memory.set(this.#initialState, STATE);
    this.#waiting = this.#total = 0;
    return hash;
  }
}

// Closes what Landlock leaves open: sockets of every kind, typing into the terminal, the user's
// key rings and shared memory, and the modes and times of files.

import { addressOf, type Libc, must } from "./libc.ts";
import { LANDLOCK_SINCE } from "./landlock.ts";
import type { Rules } from "./rules.ts";

const ARCHITECTURES = {
  x86_64: {
    audit: 0xc000003e,
    socket: 41,
    socketpair: 53,
    ioctl: 16,
    truncate: 76,
    /** Calls that open a file, with the position of their flags. */
    opens: [[2, 1], [257, 2]],
    keysAndIpc: [248, 249, 250, 29, 30, 31, 64, 65, 66, 220, 68, 69, 70, 71, 240, 241],
    metadata: [90, 91, 92, 93, 94, 132, 188, 189, 190, 197, 198, 199, 235, 260, 261, 268, 280],
  },
  aarch64: {
    audit: 0xc00000b7,
    socket: 198,
    socketpair: 199,
    ioctl: 29,
    truncate: 45,
    opens: [[56, 2]],
    keysAndIpc: [217, 218, 219, 180, 181, 186, 187, 188, 189, 190, 191, 192, 193, 194, 195, 196],
    metadata: [5, 6, 7, 14, 15, 16, 52, 53, 54, 55, 88],
  },
} as const;

// Newer calls have one number on every architecture. io_uring would do all of the above unseen.
const [IO_URING_SETUP, OPENAT2] = [425, 437];
const NEWER_METADATA = [452, 463, 466, 469];
const X32_CALLS = 0x40000000;

const [AF_INET, AF_INET6, SOCK_STREAM, SOCK_SEQPACKET, SOCK_TYPE_MASK] = [2, 10, 1, 5, 0xf];
const [TIOCSTI, TIOCLINUX] = [0x5412, 0x541c];
const [O_TRUNC, O_ACCMODE] = [0o1000, 3];
const [PR_SET_SECCOMP, SECCOMP_MODE_FILTER] = [22, 2n];

type Instruction = readonly [code: number, ifTrue: number, ifFalse: number, operand: number];

const [LOAD, AND, IF_EQUAL, IF_AT_LEAST, RETURN] = [0x20, 0x54, 0x15, 0x35, 0x06];
const ALLOW: Instruction = [RETURN, 0, 0, 0x7fff0000];
const REFUSE: Instruction = [RETURN, 0, 0, 0x50000 | 13];
const UNKNOWN_CALL: Instruction = [RETURN, 0, 0, 0x50000 | 38];

function when(value: number, ...body: Instruction[]): Instruction[] {
  return [[IF_EQUAL, 0, body.length, value], ...body];
}

function byArgument(
  call: number,
  test: { index: number; mask?: number; among: number[]; gives: Instruction },
): Instruction[] {
  return when(
    call,
    [LOAD, 0, 0, 16 + 8 * test.index],
    [AND, 0, 0, test.mask ?? 0xffffffff],
    ...test.among.flatMap((value) => when(value, test.gives)),
    test.gives === ALLOW ? REFUSE : ALLOW,
  );
}

function filterFor(rules: Rules, landlock: number): Instruction[] {
  const calls = ARCHITECTURES[Deno.build.arch];
  const truncates = landlock < LANDLOCK_SINCE.truncate;
  const refused = [
    ...calls.keysAndIpc,
    ...rules.metadata ? [] : [...calls.metadata, ...NEWER_METADATA],
    ...truncates ? [calls.truncate] : [],
  ];
  const families = rules.sockets === "internet" ? [AF_INET, AF_INET6] : [];
  // One end of a pair of datagram sockets can still send to any address.
  const pairs = { index: 1, mask: SOCK_TYPE_MASK, among: [SOCK_STREAM, SOCK_SEQPACKET] };
  const withoutWriting = { mask: O_TRUNC | O_ACCMODE, among: [O_TRUNC, O_TRUNC | O_ACCMODE] };
  return [
    [LOAD, 0, 0, 4],
    [IF_EQUAL, 1, 0, calls.audit],
    UNKNOWN_CALL,
    [LOAD, 0, 0, 0],
    [IF_AT_LEAST, 0, 1, X32_CALLS],
    UNKNOWN_CALL,
    ...[IO_URING_SETUP, ...truncates ? [OPENAT2] : []].flatMap((call) => when(call, UNKNOWN_CALL)),
    ...refused.flatMap((call) => when(call, REFUSE)),
    ...byArgument(calls.ioctl, { index: 1, among: [TIOCSTI, TIOCLINUX], gives: REFUSE }),
    ...calls.opens.flatMap(([call, index]) =>
      byArgument(call, { index, ...withoutWriting, gives: REFUSE })
    ),
    ...rules.sockets === "all" ? [] : [
      ...byArgument(calls.socket, { index: 0, among: families, gives: ALLOW }),
      ...byArgument(calls.socketpair, { ...pairs, gives: ALLOW }),
    ],
    ALLOW,
  ];
}

/** Limits the calling thread's system calls. `PR_SET_NO_NEW_PRIVS` must be set already. */
export function restrictCalls(libc: Libc, rules: Rules, landlock: number): void {
  const words = filterFor(rules, landlock)
    .flatMap(([code, ifTrue, ifFalse, operand]) => [code | ifTrue << 16 | ifFalse << 24, operand]);
  const program = BigUint64Array.of(BigInt(words.length / 2), addressOf(Uint32Array.from(words)));
  const result = libc.prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, addressOf(program), 0n, 0n);
  must(libc, "applying a seccomp filter", result);
}

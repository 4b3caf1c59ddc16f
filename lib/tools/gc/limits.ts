import { UsageError } from "../../base/errors.ts";

const QUANTITY = /^(\d+(?:\.\d+)?) ?([a-z]*)$/i;
const DURATIONS: Record<string, number> = {
  seconds: 1,
  minutes: 60,
  hours: 3600,
  days: 86_400,
  weeks: 604_800,
};
const SIZE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];

/**
 * The milliseconds in an age such as `12h` or `3 days`.
 *
 * @throws {UsageError} If the text is not an age.
 */
export function parseAge(text: string): number {
  const [, number, unit] = QUANTITY.exec(text) ?? [];
  if (Number(number) === 0) return 0;
  const name = unit && Object.keys(DURATIONS).find((name) => name.startsWith(unit));
  if (name) return Number(number) * DURATIONS[name]! * 1000;
  throw new UsageError(`Invalid age "${text}" for --older-than`, {
    hint: "Give a number and one of s, m (minutes), h, d and w, such as 30d",
  });
}

/**
 * The bytes in a size such as `500M` or `1.5GiB`. Each unit is 1,024 of the one before.
 *
 * @throws {UsageError} If the text is not a size.
 */
export function parseSize(text: string): number {
  const [, number, unit = "?"] = QUANTITY.exec(text) ?? [];
  const letter = /^(?:([KMGT])I?)?B?$/.exec(unit.toUpperCase());
  if (letter) return Number(number) * 1024 ** "BKMGT".indexOf(letter[1] ?? "B");
  throw new UsageError(`Invalid size "${text}" for --max-size`, {
    hint: "Give a number of bytes, or a number and one of K, M, G and T, such as 500M",
  });
}

/** Writes a size for people, such as `1.5 GiB`. */
export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), SIZE_UNITS.length - 1);
  return `${(bytes / 1024 ** power).toFixed(power > 0 ? 1 : 0)} ${SIZE_UNITS[power]}`;
}

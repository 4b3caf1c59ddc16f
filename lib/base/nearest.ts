/** The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const change = previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        change,
        previous[j]! + 1,
        row[j - 1]! + 1,
        swapped ? older[j - 2]! + 1 : i + j,
      );
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length]!;
}

/** The most typos that leave a word of this length recognisable. Case does not count. */
function tolerance({ length }: string): number {
  return length < 3 ? 0 : length < 7 ? 1 : length < 12 ? 2 : 3;
}

/** The candidate that `word` is most likely a misspelling of, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bound = tolerance(word) + 1;
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) >= bound) continue;
    const apart = distance(word.toLowerCase(), candidate.toLowerCase());
    // In a three-letter word, a different letter makes another word: `Ast` is no typo for `Asn`.
    const isOther = apart > 0 && word.length === 3 && candidate.length === 3 &&
      ![...candidate].every((letter) => word.includes(letter));
    if (apart < bound && !isOther) [best, bound] = [candidate, apart];
  }
  return best;
}

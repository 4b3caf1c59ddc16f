/**
 * Parameters for `fc.assert`. Property tests are seeded and quick; `DK_TEST_EFFORT=50` makes fifty
 * times as many runs, and `DK_TEST_SEED` chooses other ones.
 */
export function effort(runs: number) {
  return {
    numRuns: runs * Number(Deno.env.get("DK_TEST_EFFORT") ?? 1),
    seed: Number(Deno.env.get("DK_TEST_SEED") ?? 1),
  };
}

/** Runs a task for each item, on all cores. An error is thrown only once every task has ended. */
export async function inParallel<T>(
  items: Iterable<T>,
  task: (item: T) => Promise<void>,
): Promise<void> {
  const pending = [...items].values();
  async function work(): Promise<void> {
    for (const item of pending) await task(item);
  }
  const workers = Array.from({ length: navigator.hardwareConcurrency }, work);
  for (const result of await Promise.allSettled(workers)) {
    if (result.status === "rejected") throw result.reason;
  }
}

/** Jobs that may share one process. */
export interface Batch<Job> {
  readonly jobs: readonly Job[];
  /** Which worker has it, from 0. A worker has one batch at a time. */
  readonly worker: number;
}

/** How a batcher shares out its work. */
export interface BatcherOptions<Job> {
  workers: number;
  /** Starts a job as soon as a worker is free, without waiting for others to share its batch. */
  isEager?: boolean;
  /** Only jobs of one kind share a batch. A job of no kind runs alone. */
  kindOf(job: Job): string | undefined;
  /** Jobs of one name never share a batch. */
  nameOf?(job: Job): string;
  /** Works through a batch. It must not throw. */
  run(batch: Batch<Job>): Promise<void>;
}

// Large batches save process starts, but whatever depends on one job waits for its whole batch.
const LARGEST_BATCH = 48;
const TURNS_OF_AN_EDIT = 6;

/** Spreads jobs over workers as they become ready, in batches of one kind. */
export class Batcher<Job> {
  readonly #options: BatcherOptions<Job>;
  readonly #idle: number[];
  #ready: Job[] = [];
  #scheduled = false;
  #turns = 0;

  constructor(options: BatcherOptions<Job>) {
    this.#options = options;
    this.#idle = Array.from({ length: options.workers }, (_, i) => options.workers - 1 - i);
  }

  submit(job: Job): void {
    this.#ready.push(job);
    this.#schedule();
  }

  /** Waits a turn of the event loop, so that jobs which become ready together are seen together. */
  #schedule(): void {
    if (this.#scheduled || this.#ready.length === 0) return;
    if (this.#options.isEager) return this.#dispatch();
    this.#scheduled = true;
    const dispatch = (): void => {
      this.#scheduled = false;
      this.#dispatch();
    };
    // The first `setImmediate` of a process costs 8 ms, and a `MessageChannel` message a quarter of
    // that. But a message arrives before other batches are seen to end, which makes the next
    // batches smaller. So messages are used only for the few turns that a small edit takes.
    if (++this.#turns > TURNS_OF_AN_EDIT) return void setImmediate(dispatch);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => (port1.close(), dispatch());
    port2.postMessage(0);
    port2.close();
  }

  #dispatch(): void {
    const { workers, kindOf, nameOf, run } = this.#options;
    const share = Math.min(Math.ceil(this.#ready.length / workers), LARGEST_BATCH);
    while (this.#idle.length > 0 && this.#ready.length > 0) {
      const worker = this.#idle.pop()!;
      const kind = kindOf(this.#ready[0]!);
      const jobs: Job[] = [], names = new Set<string>();
      this.#ready = this.#ready.filter((job, i) => {
        const joins = i === 0 ||
          (kind !== undefined && jobs.length < share && kindOf(job) === kind &&
            !(nameOf && names.has(nameOf(job))));
        if (joins) jobs.push(job);
        if (joins && nameOf) names.add(nameOf(job));
        return !joins;
      });
      run({ jobs, worker }).then(() => {
        this.#idle.push(worker);
        this.#schedule();
      });
    }
  }
}

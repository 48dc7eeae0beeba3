interface Waiting {
  priority: number;
  /** Jobs with the same lane run one at a time. */
  lane?: string;
  start: (slot: number) => void;
}

/** Limits how much runs at once, and starts the most urgent job first. */
export class JobPool {
  private waiting: Waiting[] = [];
  private sorted = true;
  private scheduled = false;
  private readonly free: number[];
  private readonly busyLanes = new Set<string>();

  constructor(size: number) {
    this.free = Array.from({ length: size }, (_, index) => size - 1 - index);
  }

  async run<T>(priority: number, lane: string | undefined, work: (slot: number) => Promise<T>): Promise<T> {
    const slot = await new Promise<number>((start) => {
      this.waiting.push({ priority, lane, start });
      this.sorted = false;
      this.schedule();
    });
    try {
      return await work(slot);
    } finally {
      this.free.push(slot);
      if (lane) this.busyLanes.delete(lane);
      this.schedule();
    }
  }

  /** Waits a turn of the event loop, so that all that becomes ready together is ranked together. */
  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      this.dispatch();
    });
  }

  private dispatch(): void {
    if (!this.sorted) this.waiting.sort((a, b) => b.priority - a.priority);
    this.sorted = true;
    while (this.free.length > 0) {
      const index = this.waiting.findIndex(({ lane }) => !lane || !this.busyLanes.has(lane));
      const [job] = index < 0 ? [] : this.waiting.splice(index, 1);
      if (!job) return;
      if (job.lane) this.busyLanes.add(job.lane);
      job.start(this.free.pop() ?? 0);
    }
  }
}

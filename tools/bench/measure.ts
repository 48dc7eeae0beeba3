/** One thing to time, with what must happen before each run and is not timed. */
export interface Entry {
  name: string;
  before?: () => void;
  run: () => unknown;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

export function duration(milliseconds: number): string {
  return milliseconds < 1000 ? `${milliseconds.toFixed(0)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

/** Runs the entries in turn, `runs` times over, and prints each median beside the first entry's. Returns those ratios. */
export function compare(title: string, runs: number, entries: Entry[]): number[] {
  const times = entries.map((): number[] => []);
  for (let round = 0; round < runs; round++) {
    entries.forEach(({ before, run }, index) => {
      before?.();
      const started = performance.now();
      run();
      times[index]?.push(performance.now() - started);
    });
  }
  const [reference = NaN] = times.map(median);
  console.log(`\n${title} (${runs === 1 ? 'one run' : `median of ${runs}`})`);
  entries.forEach(({ name }, index) => {
    const own = times[index] ?? [];
    const time = median(own);
    const difference = `${time < reference ? '-' : '+'}${duration(Math.abs(time - reference))}`;
    const versus = index === 0 ? '' : `${(time / reference).toFixed(2)} x  ${difference}`;
    const spread = runs > 1 ? `${duration(Math.min(...own))} to ${duration(Math.max(...own))}` : '';
    console.log(`  ${name.padEnd(38)}${duration(time).padStart(10)}  ${versus.padEnd(22)}${spread}`.trimEnd());
  });
  return times.map((own) => median(own) / reference);
}

export function note(name: string, value: string): void {
  console.log(`  ${name.padEnd(38)}${value.padStart(10)}`);
}

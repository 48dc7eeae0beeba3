import { Build } from '../build/build';
import { Disk } from '../disk/disk';
import { FileCache } from '../disk/file-cache';
import { catchSignals } from '../host/interruption';
import { asProblem, type Problem } from '../problem';
import { launch, type Launch, type Launchable } from './launch';
import { Watcher } from './watcher';

export interface WatchOptions {
  signal: AbortSignal;
  /** One run of `build`, which is told the `suspects`. Returns the program to keep running, if any. */
  run: (build: Build, suspects: string[] | undefined) => Promise<Launchable | undefined>;
  launch: Omit<Launch, 'signal'>;
  onProblem: (problem: Problem) => void;
  onIdle: () => void;
}

/** Builds, and again after each change, until `signal` aborts. A failure ends one run and no more. */
export async function watch(options: WatchOptions): Promise<void> {
  const { signal, onProblem } = options;
  const cache = new FileCache();
  const [build, watcher] = [new Build(signal, true), new Watcher(cache, signal)];
  const report = (error: unknown): undefined => void onProblem(asProblem(error));
  let running: { version: string; stop: AbortController; ended: Promise<unknown> } | undefined;
  const stopProgram = async (): Promise<void> => {
    running?.stop.abort();
    await running?.ended;
  };
  try {
    for (let suspects: string[] | undefined; !signal.aborted; suspects = await watcher.changeIn(build.latest)) {
      const program = await options.run(build, suspects).catch(report);
      catchSignals();
      const disk = new Disk(cache);
      const version = program?.files.map((path) => disk.hash(path)).join() ?? '';
      if (program && version !== running?.version && !signal.aborted) {
        await stopProgram();
        const stop = new AbortController();
        running = { version, stop, ended: launch(program, { ...options.launch, signal: stop.signal }).catch(report) };
      }
      if (!signal.aborted) options.onIdle();
    }
  } finally {
    watcher.close();
    build.close();
    await stopProgram();
  }
}

import { Disk } from '../disk/disk';
import type { FileCache } from '../disk/file-cache';
import { catchSignals } from '../host/interruption';
import { artifactOf } from '../model/outputs';
import type { Unit } from '../model/project';
import { join } from '../paths';
import { loadedLibraries } from '../plan/start';
import { shaderSteps } from '../plan/shaders';
import { asProblem, type Problem } from '../problem';
import { launch, type Launch } from './launch';
import { Watcher } from './watcher';

export interface WatchOptions {
  signal: AbortSignal;
  cache: FileCache;
  /** One build. It reads through `disk`, which is what gets watched, and names the program to keep running, if any. */
  build: (disk: Disk) => Promise<Unit | undefined>;
  launch: Omit<Launch, 'signal'>;
  onProblem: (problem: Problem) => void;
  onIdle: () => void;
}

/** Differs when the program, a library that it loads or a shader does. */
function versionOf(disk: Disk, program: Unit): string {
  const { project } = program;
  const { file } = artifactOf(program);
  const code = [project.settings.platform.scripted?.code(file) ?? []].flat();
  const own = [file, ...code, ...shaderSteps(project).map((step) => step.output)].map((path) =>
    join(project.root, path),
  );
  return [...own, ...loadedLibraries(program)].map((path) => disk.hash(path)).join();
}

/** Builds, and again after each change, until `signal` aborts. A failure ends one round and no more. */
export async function watch(options: WatchOptions): Promise<void> {
  const { signal, onProblem } = options;
  const watcher = new Watcher();
  let running: { version: string; stop: AbortController; ended: Promise<unknown> } | undefined;
  const stopProgram = async (): Promise<void> => {
    running?.stop.abort();
    await running?.ended;
  };
  try {
    while (!signal.aborted) {
      const disk = new Disk(options.cache);
      const program = await options.build(disk).catch((error: unknown) => onProblem(asProblem(error)));
      catchSignals();
      const version = program ? versionOf(disk, program) : '';
      if (program && version !== running?.version && !signal.aborted) {
        await stopProgram();
        const stop = new AbortController();
        const ended = launch(program, { ...options.launch, signal: stop.signal }).catch((error: unknown) =>
          onProblem(asProblem(error)),
        );
        running = { version, stop, ended };
      }
      if (!signal.aborted) options.onIdle();
      await watcher.changeIn(disk, signal);
    }
  } finally {
    watcher.close();
    await stopProgram();
  }
}

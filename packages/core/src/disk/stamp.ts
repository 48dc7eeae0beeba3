// A stamp makes a no-op quick. It stores an answer together with every path that was looked at to reach it. While
// those paths are unchanged, the same question gets the stored answer, and nothing is read or planned.
import { digest } from '../digest';
import { Disk, type Observation, type Summary } from './disk';
import { loadCache, saveCache } from './store';

interface Stored<T> {
  question: string;
  observations: Observation[];
  answer: T;
}

/** These change from one command to the next, and no tool reads them. */
const FLEETING = /^(?:_|OLDPWD|PWD|SHLVL|BUILD_LANA_\w+)$/;

export class Stamp<T> {
  private readonly question: string;

  /** The answer may depend on `question`, on `env`, and on files; on nothing else. */
  constructor(
    private readonly file: string,
    question: unknown,
    env: NodeJS.ProcessEnv,
  ) {
    this.question = digest(
      JSON.stringify([
        question,
        Object.entries(env)
          .filter(([name]) => !FLEETING.test(name))
          .sort(),
      ]),
    );
  }

  read(summary?: Summary): T | undefined {
    const stored = loadCache<Stored<T>>(this.file);
    const disk = new Disk();
    return stored?.question === this.question && stored.observations.every((one) => disk.confirms(one, summary))
      ? stored.answer
      : undefined;
  }

  write(observations: Observation[] | undefined, answer: T): T {
    if (observations) saveCache(this.file, { question: this.question, observations, answer } satisfies Stored<T>);
    return answer;
  }
}

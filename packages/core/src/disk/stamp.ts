// The quick way to a no-op. A stamp holds an answer together with all that was looked at to reach it. While the same
// question finds all of that as it was, reading and planning again would only come to the same answer.
import { digest } from '../digest';
import { Disk, type Observation } from './disk';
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

  read(): T | undefined {
    const stored = loadCache<Stored<T>>(this.file);
    const disk = new Disk();
    return stored?.question === this.question && stored.observations.every((one) => disk.confirms(one))
      ? stored.answer
      : undefined;
  }

  write(observations: Observation[] | undefined, answer: T): T {
    if (observations) saveCache(this.file, { question: this.question, observations, answer } satisfies Stored<T>);
    return answer;
  }
}

// A stamp makes a no-op quick. It stores an answer together with every path that was looked at to reach it. While
// those paths are unchanged, the same question gets the stored answer, and nothing is read or planned.
import { digest } from '../digest';
import { host } from '../host';
import { Disk, type Observation, type Summary } from './disk';
import { loadCache, saveCache } from './store';

interface StoredStamp<T> {
  question: string;
  observations: Observation[];
  answer: T;
}

export interface Found<T> extends StoredStamp<T> {
  /** The files whose content may be another now. */
  edited: string[];
  /** The view that found this. */
  disk: Disk;
}

/** These change from one command to the next, and no tool reads them. */
const FLEETING = /^(?:_|OLDPWD|PWD|SHLVL|BUILD_LANA_\w+)$/;

export class Stamp<T> {
  private readonly question: string;

  /** The answer may depend on `question`, on `env`, on which Node this is, and on files; on nothing else. */
  constructor(
    private readonly file: string,
    question: unknown,
    env: NodeJS.ProcessEnv,
  ) {
    this.question = digest(
      JSON.stringify([
        question,
        host.node,
        Object.entries(env)
          .filter(([name]) => !FLEETING.test(name))
          .sort(),
      ]),
    );
  }

  read(summary?: Summary): T | undefined {
    return this.check(new Disk(), summary)?.answer;
  }

  /** The stored answer, unless more has changed than the summary lets pass, or than the files that are `excused`. */
  check(disk: Disk, summary?: Summary, excused?: (observation: Observation) => boolean): Found<T> | undefined {
    const stored = loadCache<StoredStamp<T>>(this.file);
    if (stored?.question !== this.question) return undefined;
    const edited: string[] = [];
    for (const observation of stored.observations) {
      const [path, state, detail] = observation;
      if (!disk.confirms(observation, summary) && !excused?.(observation)) return undefined;
      if (detail !== undefined && disk.isFile(path) && disk.stat(path)?.signature !== state) edited.push(path);
    }
    return { ...stored, edited, disk };
  }

  /**
   * Writes the stamp for an answer that was `found`, and then brought up to date through `disk`. That view has not
   * asked again all that the first answer took, so the old observations stay. If the two views disagree, none is written.
   */
  renew(found: Found<T>, disk: Disk, summary: Summary, answer: T): T {
    const edited = new Set(found.edited);
    const merged = new Map(found.observations.map((observation) => [observation[0], observation]));
    for (const observation of found.disk.observations(summary, edited)) merged.set(observation[0], observation);
    const agrees = disk.observations(summary).every((now) => {
      const [path, state, detail] = now;
      const old = disk.hasWritten(path) ? undefined : merged.get(path);
      const isWhole = disk.isFile(path) && !disk.mayBeSummed(path, summary);
      merged.set(path, !old || isWhole || (disk.isFolder(path) && detail) ? now : old);
      if (!old) return true;
      if (!disk.isFile(path)) return old[1] === state && (!old[2] || !detail || old[2] === detail);
      return found.disk.stat(path)?.signature === disk.stat(path)?.signature;
    });
    return this.write(agrees ? [...merged.values()] : undefined, answer);
  }

  write(observations: Observation[] | undefined, answer: T): T {
    if (observations) saveCache(this.file, { question: this.question, observations, answer } satisfies StoredStamp<T>);
    return answer;
  }
}

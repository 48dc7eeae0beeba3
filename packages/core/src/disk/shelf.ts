// A folder of files by key, which many processes share. It keeps to a size by dropping what was used longest ago.
// Losing a file costs time only, so a disk that refuses something is no error here.
import { digest } from '../digest';
import { host } from '../host';
import { dirname } from '../paths';
import { errorCode } from '../problem';
import { readText, writeFile } from './store';

const DIGEST_LENGTH = digest('').length;
/** What even the smallest file takes on disk. */
const BLOCK = 4096;
/** Trimming looks at every file, so it leaves room for the builds to come. */
const FULL_AFTER_TRIM = 0.8;
const LONGEST_TALLY = 1000;

export interface Shelved {
  path: string;
  bytes: number;
  used: number;
}

function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}

function onDisk(size: number): number {
  return Math.ceil(size / BLOCK) * BLOCK;
}

export class Shelf {
  private readonly made = new Set<string>();
  private added = 0;

  constructor(readonly folder: string) {}

  /** Nothing if the file is missing or damaged. */
  read(key: string): Buffer | undefined {
    const path = this.pathOf(key);
    // Most keys are missing, and an exception takes far longer than a look.
    const bytes = quietly(() => host.fs.statSync(path, { throwIfNoEntry: false }) && host.fs.readFileSync(path));
    const body = bytes?.subarray(DIGEST_LENGTH);
    if (!body || bytes?.toString('latin1', 0, DIGEST_LENGTH) !== digest(body)) return undefined;
    quietly(() => host.fs.utimesSync(path, new Date(), new Date()));
    return body;
  }

  write(key: string, body: Buffer): void {
    const path = this.pathOf(key);
    const temporary = `${path}.${host.pid}`;
    const isPlaced = quietly(() => {
      if (!this.made.has(dirname(path))) host.fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      this.made.add(dirname(path));
      host.fs.writeFileSync(temporary, Buffer.concat([Buffer.from(digest(body)), body]));
      host.fs.renameSync(temporary, path);
      return true;
    });
    if (!isPlaced) quietly(() => host.fs.rmSync(temporary, { force: true }));
    this.added += onDisk(DIGEST_LENGTH + body.length);
  }

  /** Adds what this process wrote to the tally, and drops files if that is now over `limit` bytes. */
  trim(limit: number): void {
    if (this.added === 0) return;
    const tally = `${this.folder}/tally`;
    quietly(() => {
      // Lines are appended, so that builds which end together all count.
      host.fs.appendFileSync(tally, `${this.added}\n`);
      this.added = 0;
      const [counted = '', ...lines] = readText(tally)?.split('\n') ?? [];
      const sum = lines.reduce((total, line) => total + Number(line), 0);
      if (counted === 'counted' && sum <= limit && lines.length < LONGEST_TALLY) return;
      const files = this.files().sort((a, b) => a.used - b.used);
      let total = files.reduce((all, { bytes }) => all + bytes, 0);
      for (const { path, bytes } of total > limit ? files : []) {
        if (total <= limit * FULL_AFTER_TRIM) break;
        host.fs.rmSync(path, { force: true });
        total -= bytes;
      }
      writeFile(tally, `counted\n${total}\n`);
    });
  }

  files(): Shelved[] {
    const below = (folder: string): string[] =>
      quietly(() => host.fs.readdirSync(folder))?.map((name) => `${folder}/${name}`) ?? [];
    return below(this.folder)
      .flatMap(below)
      .flatMap((path) => {
        const stats = host.fs.statSync(path, { throwIfNoEntry: false });
        return stats?.isFile() ? { path, bytes: onDisk(stats.size), used: stats.mtimeMs } : [];
      });
  }

  /** The folder itself stays, since it may be a symlink or a mount. */
  clear(): void {
    for (const name of quietly(() => host.fs.readdirSync(this.folder)) ?? [])
      host.fs.rmSync(`${this.folder}/${name}`, { recursive: true, force: true, maxRetries: 3 });
  }

  /** A key starts with a digest. Its first letter names the subfolder, by its code, since some disks ignore case. */
  private pathOf(key: string): string {
    return `${this.folder}/${key.charCodeAt(0).toString(16)}/${key}`;
  }
}

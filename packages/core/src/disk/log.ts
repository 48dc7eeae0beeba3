// The form of every file that only saves time: a row of texts, each behind Lana's version and a digest. A text can be
// added without reading the others. Reading stops at one that is damaged or from another version.
import { digest } from '../digest';
import { host } from '../host';
import { guarded } from '../problem';
import { CACHE_VERSION } from '../version';
import { look } from './entry';
import { writeFile } from './store';

const SEPARATOR = '\x1e';
const MOST_TEXTS = 100;

function framed(text: string): string {
  return `${CACHE_VERSION} ${digest(text)}\n${text}`;
}

export class Log {
  private signature?: string;
  private sizes: number[] = [];

  constructor(private readonly file: string) {}

  /** Whether another process has written the file since this one read or wrote it. */
  get isBehind(): boolean {
    return look(this.file)?.signature !== this.signature;
  }

  /** Returns the texts, up to the first that `takes` refuses. */
  read(takes: (text: string) => boolean = () => true): string[] {
    this.signature = look(this.file)?.signature;
    const bytes = (this.signature && guarded([], () => host.fs.readFileSync(this.file))) || Buffer.alloc(0);
    const texts: string[] = [];
    this.sizes = [];
    for (let start = 0, end = 0; end < bytes.length; start = end + 1) {
      end = (bytes.indexOf(SEPARATOR, start) + 1 || bytes.length + 1) - 1;
      const cut = bytes.indexOf('\n', start);
      const body = bytes.subarray(cut + 1, end);
      const text = bytes.toString('latin1', start, cut) === `${CACHE_VERSION} ${digest(body)}` && body.toString();
      if (!text || !takes(text)) return texts;
      texts.push(text);
    }
    this.sizes = texts.map(({ length }) => length);
    return texts;
  }

  /** Adds a text. If the file is missing, damaged or mostly additions, it becomes `whole()` instead. */
  add(text: string, whole: () => string): void {
    const [first, ...others] = this.sizes;
    const added = others.reduce((sum, size) => sum + size, text.length);
    if (first === undefined || others.length >= MOST_TEXTS || added > 50_000 + first / 2) return this.replace(whole());
    guarded([], () => host.fs.appendFileSync(this.file, SEPARATOR + framed(text)));
    this.sizes.push(text.length);
    this.signature = look(this.file)?.signature;
  }

  /** A disk that refuses the file is no error. */
  replace(text: string): void {
    guarded([], () => writeFile(this.file, framed(text)));
    this.sizes = [text.length];
    this.signature = look(this.file)?.signature;
  }
}

export function loadCache<T>(path: string): T | undefined {
  const [text] = new Log(path).read();
  return text === undefined ? undefined : (JSON.parse(text) as T);
}

export function saveCache(path: string, value: unknown): void {
  new Log(path).replace(JSON.stringify(value));
}

// The notes on the files that Lana has left outside its own folders. They guard users' files, so they are no cache:
// every later Lana must read them. Each line is a JSON array of a path and its note, and the last one for a path holds.
import { lookAt } from '../disk/entry';
import { readText, writeFile } from '../disk/store';
import { host } from '../host';
import { dirname } from '../paths';
import { writing } from '../system-error';

export interface Note {
  /** By `stateOf`. There is none while the file is being written, and it is `?` if nothing shows what Lana wrote. */
  state?: string;
  /** While this is the same, the file need not be read. */
  signature?: string;
  /** Stays the same while the file is only written to. */
  identity?: string;
  /** These tell whether it was only cut short. */
  size?: number;
  head?: string;
}

/** `null` drops a note. */
export type Notice = [path: string, note: Note | null];

function parse(line: string): Notice | undefined {
  try {
    const [path, note] = JSON.parse(line) as unknown[];
    return typeof path === 'string' && typeof note === 'object' ? [path, note as Note | null] : undefined;
  } catch {
    return undefined;
  }
}

function linesOf(notices: Iterable<Notice>): string {
  return [...notices].map((notice) => `${JSON.stringify(notice)}\n`).join('');
}

/** The first few notes are searched for in the text. For more, it pays to parse it all. */
const MOST_SEARCHED = 12;
/** Each time that the file has grown by this much, it is checked for lines that are out of date. */
const BYTES_BETWEEN_CHECKS = 2 ** 15;

/** It is read only when a note is asked for. */
export class Ledger {
  private loaded?: Map<string, Note>;
  private text?: string;
  private lines = 0;
  private size?: number;
  private searches = 0;

  /** `file` is absolute. */
  constructor(readonly file: string) {}

  get exists(): boolean {
    return lookAt(this.file) !== undefined;
  }

  get notes(): ReadonlyMap<string, Note> {
    if (this.loaded) return this.loaded;
    this.loaded = new Map();
    this.lines = 0;
    this.take(
      this.read()
        .split('\n')
        .flatMap((line) => (line ? [parse(line) ?? ['', null]] : [])),
    );
    return this.loaded;
  }

  noteAt(path: string): Note | undefined {
    if (this.loaded || ++this.searches > MOST_SEARCHED) return this.notes.get(path);
    const text = this.read();
    const start = text.lastIndexOf(`\n[${JSON.stringify(path)},`) + 1;
    if (start === 0) return undefined;
    const notice = parse(text.slice(start, text.indexOf('\n', start)));
    return notice ? (notice[1] ?? undefined) : this.notes.get(path);
  }

  /** Takes in what other processes have written since it was read. */
  catchUp(): void {
    if (lookAt(this.file)?.size !== this.size) this.loaded = this.text = undefined;
  }

  /** Lines are appended, so that the processes of one Nx run all count. A torn line spoils no later one. */
  append(notices: readonly Notice[]): void {
    const text = `\n${linesOf(notices)}`;
    const [before = 0, bytes] = [lookAt(this.file)?.size, Buffer.byteLength(text)];
    if (before === 0) host.fs.mkdirSync(dirname(this.file), { recursive: true });
    writing(this.file, () => host.fs.appendFileSync(this.file, text));
    this.size = (this.size ?? 0) + bytes;
    this.text &&= this.text + text;
    this.take(notices);
    const isDue = (before % BYTES_BETWEEN_CHECKS) + bytes >= BYTES_BETWEEN_CHECKS;
    if (isDue && 100 + 4 * this.notes.size < this.lines) this.compact();
  }

  /** Writes it anew, with one line for each path that is `wanted`. */
  compact(wanted: (path: string) => boolean = () => true): void {
    this.catchUp();
    writeFile(this.file, linesOf([...this.notes].filter(([path]) => wanted(path))));
    this.loaded = this.text = undefined;
  }

  private read(): string {
    if (this.text === undefined) this.size = lookAt(this.file)?.size;
    return (this.text ??= `\n${readText(this.file) ?? ''}\n`);
  }

  private take(notices: readonly Notice[]): void {
    this.lines += notices.length;
    for (const [path, note] of notices) {
      if (note) this.loaded?.set(path, note);
      else this.loaded?.delete(path);
    }
  }
}

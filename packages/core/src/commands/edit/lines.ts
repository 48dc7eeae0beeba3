// Changes single lines of users' files, and keeps every other byte: the encoding, its mark and the line ends.
import { isUtf8 } from 'node:buffer';
import { remember } from '../../collections';
import type { Disk } from '../../disk/disk';
import { utf16Encoding } from '../../text/decode';

const MARK = /^(?:\ufeff|\xef\xbb\xbf)/;

export class Lines {
  private readonly wide: string | undefined;
  private readonly mark: string;
  /** Each line has its end. Outside UTF-16, a character is a byte. */
  private readonly lines: string[];
  private readonly end: string;
  changed = false;

  constructor(bytes: Buffer) {
    this.wide = utf16Encoding(bytes);
    const text = this.wide ? this.swapped(bytes).toString('utf16le') : bytes.toString('latin1');
    this.mark = MARK.exec(text)?.[0] ?? '';
    this.lines = text.slice(this.mark.length).split(/(?<=\n|\r(?!\n))/);
    this.end = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  }

  get count(): number {
    return this.lines.length;
  }

  /** Lines count from 1, and keep their numbers through all changes. */
  get(line: number): string {
    const raw = (this.lines[line - 1] ?? '').replace(/(?:\r\n?|\n)$/, '');
    return this.isUtf8(line) ? Buffer.from(raw, 'latin1').toString() : raw;
  }

  /** Puts any number of lines in the place of one. */
  set(line: number, ...texts: string[]): void {
    const end = /[\r\n]$/.test(this.lines[line - 1] ?? '') && texts.length > 0 ? this.end : '';
    const raw = texts.map((text) => (this.isUtf8(line) ? Buffer.from(text).toString('latin1') : text));
    this.lines[line - 1] = raw.join(this.end) + end;
    this.changed = true;
  }

  /** Adds to a line the lines that a backslash joins to it. */
  join(line: number): void {
    for (let next = line; next < this.count && /\\[\r\n]+$/.test(this.lines[line - 1] ?? ''); next++) {
      this.lines[line - 1] += this.lines[next] ?? '';
      this.lines[next] = '';
    }
  }

  bytes(): Buffer {
    const text = this.mark + this.lines.join('');
    return this.wide ? this.swapped(Buffer.from(text, 'utf16le')) : Buffer.from(text, 'latin1');
  }

  private isUtf8(line: number): boolean {
    return !this.wide && isUtf8(Buffer.from(this.lines[line - 1] ?? '', 'latin1'));
  }

  private swapped(bytes: Buffer): Buffer {
    return this.wide === 'utf-16be' ? Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16() : bytes;
  }
}

/** What a command would change. Nothing is written. */
export class Changes {
  readonly removed = new Set<string>();
  /** What the user has to look at. */
  readonly notes: { file: string; line?: number; message: string }[] = [];
  private readonly opened = new Map<string, Lines>();

  constructor(readonly disk: Disk) {}

  open(file: string): Lines {
    return remember(this.opened, file, () => new Lines(this.disk.read(file)));
  }

  /** The new content, by absolute path. */
  edited(): [string, Buffer][] {
    return [...this.opened].flatMap(([file, lines]): [string, Buffer][] =>
      lines.changed && !this.removed.has(file) ? [[file, lines.bytes()]] : [],
    );
  }
}

// Reads a tar stream in any of the formats that GNU tar writes. The `tar` package decodes the headers, but its parser
// passes over sparse files, and loses its place after one with many holes.
import { isUtf8 } from 'node:buffer';
import { Header } from 'tar';
import type { ArchiveEntry } from './archive-entry';

const BLOCK = 512;
const LARGEST_EXTENSION = 64 * 2 ** 20;
const ZEROS = Buffer.alloc(2 ** 16);

/** The entry type for each letter in a header. `D` is a folder in an incremental archive, and `S` a sparse file. */
const TYPES: Record<string, ArchiveEntry['type']> = {
  '0': 'file',
  '\0': 'file',
  '7': 'file',
  S: 'file',
  '1': 'hardlink',
  '2': 'symlink',
  '5': 'folder',
  D: 'folder',
};

class Bytes {
  position = 0;
  private rest: Buffer = Buffer.alloc(0);

  constructor(private readonly source: AsyncIterator<Buffer>) {}

  get buffered(): number {
    return this.rest.length;
  }

  async atEnd(): Promise<boolean> {
    while (this.rest.length === 0) {
      const next = await this.source.next();
      if (next.done) return true;
      this.rest = next.value;
    }
    return false;
  }

  async *pieces(count: number): AsyncGenerator<Buffer> {
    for (const end = this.position + count; this.position < end;) {
      if (await this.atEnd()) throw new Error('it is cut short');
      const piece = this.rest.subarray(0, end - this.position);
      this.rest = this.rest.subarray(piece.length);
      this.position += piece.length;
      yield piece;
    }
  }

  async read(count: number): Promise<Buffer> {
    if (count > LARGEST_EXTENSION) throw new Error('a header is too long');
    const pieces: Buffer[] = [];
    for await (const piece of this.pieces(count)) pieces.push(piece);
    return Buffer.concat(pieces);
  }

  async skipTo(position: number): Promise<void> {
    const pieces = this.pieces(position - this.position);
    while (!(await pieces.next()).done);
  }
}

/** A name in another encoding is read as Latin-1, which keeps different names apart. */
function decode(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

function textOf(field: Buffer): string {
  return decode(field.includes(0) ? field.subarray(0, field.indexOf(0)) : field);
}

/** The POSIX formats keep the start of a long name in a second field. */
function nameIn(block: Buffer): string {
  const start = block.toString('latin1', 257, 263) === 'ustar\0' ? textOf(block.subarray(345, 500)) : '';
  return (start && `${start}/`) + textOf(block.subarray(0, 100));
}

type PaxRecords = [key: string, value: string][];

/** Each record is `<length> <key>=<value>` and a line end. A key may be repeated. */
function paxRecords(bytes: Buffer): PaxRecords {
  const records: PaxRecords = [];
  for (let at = 0, length: number; (length = parseInt(bytes.toString('latin1', at, at + 20))) > 0; at += length) {
    const [, key = '', value = ''] = /^\d+ ([^=]*)=(.*)\n$/s.exec(decode(bytes.subarray(at, at + length))) ?? [];
    records.push([key, value]);
  }
  return records;
}

/** A number is octal, or binary if its first bit is set. */
function numberAt(block: Buffer, at: number): number {
  if (block.readUInt8(at) & 0x80) return Number(block.readBigUInt64BE(at + 4));
  return parseInt(block.toString('latin1', at, at + 12), 8);
}

/** The parts of a sparse file that hold data, as offset and length in turn. Any other file has no map. */
async function sparseMap(bytes: Bytes, block: Buffer, records: PaxRecords): Promise<number[] | undefined> {
  const values = (...keys: string[]): string[] =>
    records.flatMap(([key, value]) => (keys.includes(key.replace('GNU.sparse.', '.')) ? value : []));
  const map: number[] = [];
  if (block[156] === 'S'.charCodeAt(0)) {
    // The header holds four pairs and a flag for more. Each further block holds 21 and that flag.
    for (let [part, at, end] = [block, 386, 482]; ; [part, at, end] = [await bytes.read(BLOCK), 0, 504]) {
      for (; at < end && part[at] !== 0; at += 24) map.push(numberAt(part, at), numberAt(part, at + 12));
      if (!part[end]) return map;
    }
  }
  if (values('.major').length > 0) {
    // The map stands before the data: the number of pairs, then the pairs, one number a line.
    for (let rest = ''; map.length <= 2 * (map[0] ?? 0);) {
      const lines = (rest + (await bytes.read(BLOCK)).toString('latin1')).split('\n');
      rest = lines.pop() ?? '';
      map.push(...lines.map(Number));
    }
    return map.slice(1, 1 + 2 * (map[0] ?? 0));
  }
  if (values('.size').length === 0) return undefined;
  return values('.map', '.offset', '.numbytes').flatMap((value) => value.split(',').map(Number));
}

async function* withHoles(bytes: Bytes, map: number[], size: number): AsyncGenerator<Buffer> {
  for (let i = 0, written = 0; i <= map.length; i += 2) {
    const [offset = size, length = 0] = map.slice(i, i + 2);
    if (!(offset >= written && length >= 0 && offset + length <= size))
      throw new Error('the map of a sparse file is damaged');
    for (; written < offset; written += ZEROS.length) yield ZEROS.subarray(0, offset - written);
    yield* bytes.pieces(length);
    written = offset + length;
  }
}

export async function* readTar(source: AsyncIterator<Buffer>): AsyncGenerator<ArchiveEntry> {
  const bytes = new Bytes(source);
  let records: PaxRecords = [];
  if (await bytes.atEnd()) throw new Error('it is empty');
  while (!(await bytes.atEnd())) {
    const block = await bytes.read(BLOCK);
    if (block.equals(ZEROS.subarray(0, BLOCK))) break;
    const header = new Header(block);
    if (!header.cksumValid)
      throw new Error(bytes.position === BLOCK ? 'it is in no format that Lana knows' : 'a header is damaged');
    const letter = block.toString('latin1', 156, 157);
    const given = new Map(records);
    const isExtension = 'xXLK'.includes(letter);
    const hasNoData = '125'.includes(letter);
    const stored = hasNoData ? 0 : Number((!isExtension && given.get('size')) || numberAt(block, 124) || 0);
    const padded = Math.ceil(stored / BLOCK) * BLOCK;
    if (isExtension) {
      const data = (await bytes.read(padded)).subarray(0, stored);
      const name = textOf(data);
      records = records.concat(
        letter === 'L' ? [['path', name]] : letter === 'K' ? [['linkpath', name]] : paxRecords(data),
      );
      continue;
    }
    if (letter === 'M') throw new Error('it is one volume of several');
    const start = bytes.position;
    const map = await sparseMap(bytes, block, records);
    const end = (letter === 'S' ? bytes.position : start) + padded;
    const whole = given.get('GNU.sparse.realsize') ?? given.get('GNU.sparse.size');
    const size = letter === 'S' ? numberAt(block, 483) : Number(whole ?? stored);
    const path = given.get('GNU.sparse.name') ?? given.get('path') ?? nameIn(block);
    const type = TYPES[letter] === 'file' && path.endsWith('/') ? 'folder' : (TYPES[letter] ?? 'other');
    // A label and a global header name no file.
    if (!'Vg'.includes(letter)) {
      const modified = given.has('mtime') ? new Date(Number(given.get('mtime')) * 1000) : header.mtime;
      const target = given.get('linkpath') ?? textOf(block.subarray(157, 257));
      const content = map ? withHoles(bytes, map, size) : bytes.pieces(stored);
      yield { path, type, size, mode: header.mode ?? 0o644, modified, target, content };
    }
    await bytes.skipTo(end);
    records = [];
  }
  // A decompressor checks its sum at the very end.
  while (!(await bytes.atEnd())) await bytes.skipTo(bytes.position + bytes.buffered);
}

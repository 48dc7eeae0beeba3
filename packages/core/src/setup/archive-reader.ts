// Reads each kind of archive as one stream of entries.
import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { Parser, type ReadEntry } from 'tar';
import { open, type Entry, type Options, type ZipFile } from 'yauzl';
import { LanaError } from '../problem';
import { start, type SetupIo } from './commands';

export interface ArchiveEntry {
  path: string;
  type: 'file' | 'folder' | 'symlink' | 'hardlink' | 'other';
  size: number;
  mode: number;
  modified?: Date;
  /** For a link. */
  target: string;
  content: AsyncIterable<Buffer>;
}

export type Format = 'zip' | 'xz' | 'bzip2' | 'tar';

/** Goes by the first bytes, since a URL need not end in the file's name. The tar reader knows gzip itself. */
export function formatOf(file: string): Format {
  const head = Buffer.alloc(6);
  const descriptor = openSync(file, 'r');
  readSync(descriptor, head);
  closeSync(descriptor);
  const magic = head.toString('latin1');
  if (magic.startsWith('PK\x03\x04') || magic.startsWith('PK\x05\x06')) return 'zip';
  return magic === '\xfd7zXZ\0' ? 'xz' : /^BZh\d/.test(magic) ? 'bzip2' : 'tar';
}

const TAR_TYPES: Record<string, ArchiveEntry['type']> = {
  File: 'file',
  OldFile: 'file',
  ContiguousFile: 'file',
  Directory: 'folder',
  SymbolicLink: 'symlink',
  Link: 'hardlink',
};

async function* readTar(io: SetupIo, file: string, format: Format): AsyncGenerator<ArchiveEntry> {
  const stop = new AbortController();
  const filter =
    format === 'tar'
      ? undefined
      : await start({ ...io, signal: AbortSignal.any([io.signal, stop.signal]) }, [format, '-dc', '--', file]);
  const source = filter?.stdout ?? createReadStream(file);
  const entries = new PassThrough({ objectMode: true });
  let content: PassThrough | undefined;
  const fail = (error: Error): void => {
    content?.destroy(error);
    entries.destroy(error);
  };
  const parser = new Parser({ strict: true, maxDecompressionRatio: Infinity });
  parser.on('entry', (entry: ReadEntry) => {
    content = entry.pipe(new PassThrough().on('error', () => undefined));
    const { path, size, mode = 0o644, mtime: modified, linkpath: target = '' } = entry;
    entries.write({
      path,
      type: TAR_TYPES[entry.type] ?? 'other',
      size,
      mode,
      modified,
      target,
      content,
    } satisfies ArchiveEntry);
  });
  const filtered = filter?.done.catch(fail);
  // The filter's own complaint explains a broken stream better than the parser's.
  parser.on('error', (error: Error) => void setTimeout(() => fail(error), filter ? 100 : 0));
  parser.on('end', () => void Promise.resolve(filtered).then(() => entries.end()));
  source.on('error', fail).pipe(parser as unknown as NodeJS.WritableStream);
  try {
    for await (const entry of entries as AsyncIterable<ArchiveEntry & { content: PassThrough }>) {
      yield entry;
      entry.content.resume();
    }
  } finally {
    stop.abort();
    source.destroy();
  }
}

const FILE_TYPE_BITS = 0o170000;
const SYMLINK_BITS = 0o120000;
const LONGEST_LINK = 4096;

async function* readZip(file: string): AsyncGenerator<ArchiveEntry> {
  const zip = await promisify<string, Options, ZipFile>(open)(file, { lazyEntries: true, autoClose: false });
  const entries = new Readable({ objectMode: true, highWaterMark: 1, read: () => zip.readEntry() });
  zip.on('entry', (entry: Entry) => entries.push(entry));
  zip.on('end', () => entries.push(null)).on('error', (error: Error) => entries.destroy(error));
  const openEntry = promisify<Entry, Readable>(zip.openReadStream.bind(zip));
  try {
    for await (const entry of entries as AsyncIterable<Entry>) {
      const { fileName: path, uncompressedSize: size } = entry;
      const mode = entry.externalFileAttributes >>> 16;
      const type = path.endsWith('/')
        ? 'folder'
        : (mode & FILE_TYPE_BITS) === SYMLINK_BITS && size < LONGEST_LINK
          ? 'symlink'
          : 'file';
      const content = type === 'folder' ? Readable.from([]) : await openEntry(entry);
      const target = type === 'symlink' ? await text(content) : '';
      yield { path, type, size, mode: mode || 0o644, modified: entry.getLastModDate(), target, content };
    }
  } finally {
    zip.close();
  }
}

export function readArchive(io: SetupIo, file: string, format: Format): AsyncGenerator<ArchiveEntry> {
  return format === 'zip' ? readZip(file) : readTar(io, file, format);
}

export function unreadable(error: unknown): LanaError {
  if (error instanceof LanaError) return error;
  const { message } = error as Error;
  const escape = /^(?:invalid relative|absolute) path: (.*)/.exec(message)?.[1];
  return new LanaError(
    escape
      ? `the archive's entry ${escape} would land outside its folder`
      : `the archive cannot be unpacked: ${message}`,
  );
}

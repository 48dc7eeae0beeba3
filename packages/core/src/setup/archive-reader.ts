// Reads each kind of archive as one stream of entries.
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { host } from '../host';
import { asProblem, errorCode, LanaError } from '../problem';
import type { ArchiveEntry } from './archive-entry';
import { start, type SetupIo } from './commands';
import { readTar } from './tar-reader';
import { readZip } from './zip-reader';

/** The first bytes of each format. The formats after `gzip` are named for the program that decompresses them. */
const MAGIC = {
  zip: ['PK\x03\x04', 'PK\x05\x06'],
  gzip: ['\x1f\x8b'],
  xz: ['\xfd7zXZ\0', ']\0\0'],
  bzip2: [...'123456789'].map((level) => `BZh${level}1AY`),
  zstd: ['(\xb5/\xfd', 'P*M\x18'],
  lzip: ['LZIP\x01'],
  lzop: ['\x89LZO'],
  lz4: ['\x04"M\x18'],
  zcat: ['\x1f\x9d'],
};

type ArchiveFormat = keyof typeof MAGIC | 'tar';

/** A format is told by the first bytes, since a URL need not end in the file's name. */
export function formatOf(file: string): ArchiveFormat {
  const bytes = Buffer.alloc(64);
  const descriptor = host.fs.openSync(file, 'r');
  host.fs.readSync(descriptor, bytes);
  host.fs.closeSync(descriptor);
  const head = bytes.toString('latin1');
  if (/^\s*<(?:!doctype|html)/i.test(head))
    throw new LanaError('the URL gives a web page, and no archive. It may need a login');
  const [format] = Object.entries(MAGIC).find(([, starts]) => starts.some((one) => head.startsWith(one))) ?? ['tar'];
  return format as ArchiveFormat;
}

async function* decompressed(io: SetupIo, program: string, input: Readable): AsyncGenerator<Buffer> {
  const stop = new AbortController();
  const command = program === 'zcat' ? [program] : [program, '-dc'];
  const signal = AbortSignal.any([io.signal, stop.signal]);
  const { stdout, done } = await start({ ...io, signal }, command, { input });
  done.catch(() => undefined);
  try {
    yield* stdout;
    await done;
  } finally {
    stop.abort();
  }
}

export async function* readArchive(io: SetupIo, file: string, format: ArchiveFormat): AsyncGenerator<ArchiveEntry> {
  if (format === 'zip') return yield* readZip(file, (input) => decompressed(io, 'bzip2', input));
  const input = host.fs.createReadStream(file);
  const unzipped = (): Readable => pipeline(input, createGunzip(), () => undefined);
  const source = format === 'tar' ? input : format === 'gzip' ? unzipped() : decompressed(io, format, input);
  const chunks = source[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
  try {
    yield* readTar(chunks);
  } finally {
    await chunks.return?.();
    input.destroy();
  }
}

export function unreadable(error: unknown): LanaError {
  if (error instanceof LanaError) return error;
  const { message, syscall } = error as NodeJS.ErrnoException;
  return new LanaError(
    `the archive cannot be unpacked: ${syscall && errorCode(error) ? asProblem(error).message : message}`,
  );
}

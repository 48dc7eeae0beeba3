import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { getFileNameLowLevel, open, type Entry, type Options, type ZipFile, type ZipFileOptions } from 'yauzl';
import { slashes } from '../paths';
import type { ArchiveEntry } from './archive-entry';

const FILE_TYPE_BITS = 0o170000;
const SYMLINK_BITS = 0o120000;
const LONGEST_LINK = 4096;
const BZIP2 = 12;
const UNIX = 3;

/** Outside Windows, zip writes a name's bytes as they are, and does not always say that they are UTF-8. */
function nameOf({ fileNameRaw, generalPurposeBitFlag, extraFields, versionMadeBy }: Entry): string {
  const name = isUtf8(fileNameRaw)
    ? fileNameRaw.toString()
    : getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, true);
  return versionMadeBy >> 8 === UNIX ? name : slashes(name);
}

async function* checked(content: AsyncIterable<Buffer>, entry: Entry): AsyncGenerator<Buffer> {
  let [sum, size] = [0, 0];
  for await (const chunk of content) {
    sum = crc32(chunk, sum);
    if ((size += chunk.length) > entry.uncompressedSize) break;
    yield chunk;
  }
  if (sum !== entry.crc32 || size !== entry.uncompressedSize) throw new Error(`${nameOf(entry)} is damaged`);
}

/** `bunzip` decompresses the entries that `zip -Z bzip2` wrote. */
export async function* readZip(
  file: string,
  bunzip: (input: Readable) => AsyncIterable<Buffer>,
): AsyncGenerator<ArchiveEntry> {
  const zip = await promisify<string, Options, ZipFile>(open)(file, {
    lazyEntries: true,
    autoClose: false,
    decodeStrings: false,
  });
  const entries = new Readable({ objectMode: true, highWaterMark: 1, read: () => zip.readEntry() });
  zip.on('entry', (entry: Entry) => entries.push(entry));
  zip.on('end', () => entries.push(null)).on('error', (error: Error) => entries.destroy(error));
  const openEntry = promisify<Entry, Partial<ZipFileOptions>, Readable>(zip.openReadStream.bind(zip) as never);
  async function* contentOf(entry: Entry): AsyncGenerator<Buffer> {
    if (entry.isEncrypted()) throw new Error(`${nameOf(entry)} needs a password`);
    const raw = entry.compressionMethod === BZIP2;
    const stream = await openEntry(entry, raw ? { decodeFileData: false } : {});
    yield* checked(raw ? bunzip(stream) : stream, entry);
  }
  try {
    for await (const entry of entries as AsyncIterable<Entry>) {
      const [path, size, mode] = [nameOf(entry), entry.uncompressedSize, entry.externalFileAttributes >>> 16];
      const isLink = (mode & FILE_TYPE_BITS) === SYMLINK_BITS && size < LONGEST_LINK;
      const type = path.endsWith('/') ? 'folder' : isLink ? 'symlink' : 'file';
      const content = contentOf(entry);
      const target = type === 'symlink' ? await text(content) : '';
      yield { path, type, size, mode: mode || 0o644, modified: entry.getLastModDate(), target, content };
    }
  } finally {
    zip.close();
  }
}

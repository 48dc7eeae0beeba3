import { createHash } from 'node:crypto';
import { pipeline } from 'node:stream/promises';
import { host } from '../host';
import { asProblem, LanaError } from '../problem';
import { MissingTool, run, withRetries, type SetupIo } from './commands';

async function sha256(file: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(host.fs.createReadStream(file), hash);
  return hash.digest('hex');
}

/** The URL goes through standard input, since every user of a machine can read a command line. */
async function transfer(io: SetupIo, url: string, file: string): Promise<void> {
  const curl =
    'curl --fail --location --globoff --silent --show-error --connect-timeout 30 --speed-limit 1 --speed-time 120 --config -';
  const wget = 'wget --no-verbose --tries=1 --timeout=120 --input-file=-';
  try {
    await run(io, [...curl.split(' '), '--output', file], { input: `url = "${url.replace(/["\\]/g, '\\$&')}"\n` });
  } catch (error) {
    if (!(error instanceof MissingTool)) throw error;
    await run(io, [...wget.split(' '), '--output-document', file], { input: `${url}\n` }).catch((second: unknown) => {
      throw second instanceof MissingTool ? new LanaError('neither curl nor wget is installed') : second;
    });
  }
}

/** Leaves the whole, verified download at `file`, or fails and leaves what was there. */
export async function download(io: SetupIo, url: string, file: string, checksum: string | undefined): Promise<void> {
  if (checksum && host.fs.existsSync(file) && (await sha256(file)) === checksum) return;
  const partial = `${file}.part`;
  try {
    await withRetries(io, () => transfer(io, url, partial)).catch((error: unknown) => {
      throw new LanaError(`could not download ${url}: ${asProblem(error).message}`);
    });
    const actual = checksum && (await sha256(partial));
    if (actual !== checksum)
      throw new LanaError(`wrong checksum for ${url}: expected ${checksum}, but the file has ${actual}`);
    host.fs.renameSync(partial, file);
  } finally {
    host.fs.rmSync(partial, { force: true });
  }
}

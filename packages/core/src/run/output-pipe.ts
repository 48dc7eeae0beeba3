// Collects what a program of the user's prints.
//
// Node gives a child sockets, and `/dev/stdout` cannot be opened on those. A file would be cut short by opening it
// again. So the child gets a real pipe, as it does in a shell.
import { closeSync, constants, openSync, rmSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { temporaryFolder } from '../disk/store';
import { lazy } from '../lazy';
import { ask } from '../toolchain/programs';

const net = lazy<typeof import('node:net')>('node:net');

/** How long a child's own children may keep its output open after it has exited. */
const LINGER_MILLISECONDS = 500;

export interface OutputPipe {
  /** For the child. Close it once the child has started. */
  descriptor: number;
  stream: Readable;
}

/** Nothing where the system has no named pipes, or no room for one. */
export function openPipe(env: NodeJS.ProcessEnv): OutputPipe | undefined {
  if (process.platform === 'win32') return undefined;
  let folder: string | undefined;
  let reader: number | undefined;
  try {
    folder = temporaryFolder();
    ask(['mkfifo', 'pipe'], { cwd: folder, env: { ...env, PATH: `/usr/bin:/bin:${env.PATH}` } });
    reader = openSync(`${folder}/pipe`, constants.O_RDONLY | constants.O_NONBLOCK);
    const descriptor = openSync(`${folder}/pipe`, constants.O_WRONLY);
    return { descriptor, stream: new (net().Socket)({ fd: reader, readable: true, writable: false }) };
  } catch {
    if (reader !== undefined) closeSync(reader);
    return undefined;
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

/** Waits for the rest of what a process wrote before it exited, and not for whoever still holds the stream. */
export async function drain(stream: Readable): Promise<void> {
  if (stream.readableEnded || stream.destroyed) return;
  let timer: NodeJS.Timeout | undefined;
  await new Promise((resolve) => {
    stream.once('end', resolve).once('error', resolve);
    // On a busy machine the timer may be due before the pipe was read, and one more turn of the event loop reads it.
    timer = setTimeout(() => setImmediate(resolve), LINGER_MILLISECONDS);
  });
  clearTimeout(timer);
  stream.destroy();
}

const KEPT_START = 2 ** 20;
const KEPT_END = 15 * 2 ** 20;

/** Keeps the start of an output and its end, which is where a failure is told. */
export class OutputBuffer {
  private readonly start: Buffer[] = [];
  private readonly end: Buffer[] = [];
  private startSize = 0;
  private endSize = 0;
  private dropped = 0;

  add(chunk: Buffer): void {
    if (this.startSize < KEPT_START) {
      this.start.push(chunk);
      this.startSize += chunk.length;
      return;
    }
    this.end.push(chunk);
    this.endSize += chunk.length;
    if (this.endSize < 2 * KEPT_END && this.end.length < 2 ** 16) return;
    const kept = Buffer.concat(this.end.splice(0)).subarray(-KEPT_END);
    this.dropped += this.endSize - kept.length;
    this.end.push(kept);
    this.endSize = kept.length;
  }

  text(): string {
    const end = Buffer.concat(this.end).subarray(-KEPT_END);
    const dropped = this.dropped + this.endSize - end.length;
    const gap = Buffer.from(dropped > 0 ? `\n[${dropped} bytes left out]\n` : '');
    return Buffer.concat([...this.start, gap, end]).toString();
  }
}

// Collects what a program prints.
import type { Readable } from 'node:stream';
import type { Exit, Host, ProcessOptions } from './host';

/** How long a child's own children may keep its output open after it has exited. */
const LINGER_MILLISECONDS = 500;

const POLL_MILLISECONDS = 2;

/**
 * Waits for the rest of what a process wrote before it exited, and not for whoever still holds the stream. `isOver` is
 * for a stream whose end may come with no event.
 */
export async function drain(stream: Readable, isOver?: () => boolean): Promise<void> {
  if (stream.readableEnded || stream.destroyed) return;
  let timer: NodeJS.Timeout | undefined;
  let poll: NodeJS.Timeout | undefined;
  await new Promise<unknown>((resolve) => {
    stream.once('end', resolve).once('error', resolve);
    // On a busy machine the timer may be due before the pipe was read, and one more turn of the event loop reads it.
    timer = setTimeout(() => setImmediate(resolve), LINGER_MILLISECONDS);
    poll = isOver && setInterval(() => (stream.destroyed || isOver()) && resolve(true), POLL_MILLISECONDS);
  });
  clearTimeout(timer);
  clearInterval(poll);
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

  text(decode: Host['decodeOutput'] = String): string {
    const end = Buffer.concat(this.end).subarray(-KEPT_END);
    const dropped = this.dropped + this.endSize - end.length;
    const gap = Buffer.from(dropped > 0 ? `\n[${dropped} bytes left out]\n` : '');
    return decode(Buffer.concat([...this.start, gap, end]));
  }
}

export async function collect(
  host: Pick<Host, 'stream' | 'decodeOutput'>,
  command: readonly string[],
  { timeout, ...options }: ProcessOptions & { timeout?: number },
): Promise<Exit> {
  const output = new OutputBuffer();
  const limit = timeout ? AbortSignal.timeout(Math.ceil(timeout * 1000)) : undefined;
  const signal = limit ? AbortSignal.any([options.signal, limit]) : options.signal;
  const ending = await host.stream(command, { ...options, signal }, (chunk) => output.add(chunk));
  const failure = ending.stopped && limit?.aborted ? `${command[0]} timed out after ${timeout} s` : ending.failure;
  return { ok: !failure, output: output.text(host.decodeOutput), failure };
}

/** The text from `start` to the next NUL. */
export function textAt(bytes: Buffer, start: number): string {
  const end = bytes.indexOf(0, start);
  if (end < 0) throw new RangeError('The text has no end.');
  return bytes.toString('utf8', start, end);
}

/** Nothing if `read` goes past the end of a file, which is then damaged. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if ((error as Error).name === 'RangeError') return undefined;
    throw error;
  }
}

import type { Disk } from '../../disk/disk';
import { dirname } from '../../paths';
import { readSource } from '../../sources/read';
import type { Scanner } from '../../sources/scanner';
import { STANDARD_HEADERS } from '../../sources/standard-headers';

/**
 * The standard headers that a source includes before anything else can take effect. The run goes on into the first
 * of the project's own headers and ends there, since the rest of that header may define anything.
 */
export function leadingHeaders(disk: Disk, scanner: Scanner, source: string): string[] {
  const headers: string[] = [];
  const files = new Set([source]);
  for (const file of files) {
    for (const include of readSource(disk, file).leading ?? []) {
      const [own] = scanner.lookUp(include, dirname(file)).found;
      if (own) files.add(own);
      if (own || !STANDARD_HEADERS.has(include.slice(1))) break;
      headers.push(include.slice(1));
    }
  }
  return headers;
}

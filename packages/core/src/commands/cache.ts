import type { Settings } from '../config/settings';
import { Shelf } from '../disk/shelf';
import { userCache } from '../disk/store';
import { cacheLimit, objectShelf, RESULT_ENDING } from '../records/object-cache';
import { formatSize } from '../text/values';
import { PACKAGE_ANSWERS } from '../toolchain/inquiry';

/** The lines of `lana cache`. `settings` are those of the project that it is run in, if any. */
export function describeCache(env: NodeJS.ProcessEnv, settings?: Settings): string[] {
  const shelf = objectShelf(env);
  const files = shelf.files();
  const size = files.reduce((total, { bytes }) => total + bytes, 0);
  return [
    `Folder:  ${shelf.folder}`,
    `Objects: ${files.filter(({ path }) => path.endsWith(RESULT_ENDING)).length}`,
    `Size:    ${formatSize(size)} of ${formatSize(cacheLimit(env, settings))}`,
    ...(settings?.cache === false ? ['This project does not use it: cache = false'] : []),
  ];
}

export function clearCache(env: NodeJS.ProcessEnv): void {
  objectShelf(env).clear();
  new Shelf(`${userCache(env)}/${PACKAGE_ANSWERS}`).clear();
}

import { version } from '../../../package.json';

/** The bundler puts a digest of Lana's sources here. */
declare const LANA_SOURCES: string | undefined;

export const VERSION: string = version;

/** Marks all that Lana caches. Two installs from git can share a version and differ in what they store or plan. */
export const CACHE_VERSION = `${VERSION}+${typeof LANA_SOURCES === 'string' ? LANA_SOURCES : 'unbundled'}`;

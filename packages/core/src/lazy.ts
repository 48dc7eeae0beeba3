import { createRequire } from 'node:module';

/** Loads a package on first use. A no-op build has less time than most packages take to load. */
export function lazy<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= createRequire(__filename)(name) as T);
}

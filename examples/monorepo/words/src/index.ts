import { createRequire } from 'node:module';

interface Addon {
  split(text: string): string[];
}

const addon = createRequire(import.meta.url)('../bin/words.node') as Addon;

/** How often each word occurs. */
export function countWords(text: string): Map<string, number> {
  const counts = new Map<string, number>();
  for (const word of addon.split(text)) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

import { lazy } from '../lazy';

const levenshtein = lazy<typeof import('fastest-levenshtein')>('fastest-levenshtein');
const LONGEST_NAME = 200;

/** The candidate that `name` is most likely a slip for, if any is close. `most` limits the edits between them. */
export function nearest(name: string, candidates: Iterable<string>, most = Infinity): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const { distance } = levenshtein();
  let best: string | undefined;
  let shortest = Math.min(most + 1, Math.max(3, name.length / 2 + 1));
  for (const candidate of candidates) {
    const lastPart = candidate.slice(candidate.lastIndexOf('/') + 1);
    const folded = distance(name.toLowerCase(), candidate.toLowerCase()) + 0.5;
    const edits = Math.min(distance(name, candidate), distance(name, lastPart) + 0.5, folded);
    if (edits < shortest) [best, shortest] = [candidate, edits];
  }
  return best;
}

/** ` (did you mean x?)`, or else the fallback. */
export function didYouMean(name: string, candidates: Iterable<string>, fallback = ''): string {
  const best = nearest(name, candidates);
  return best === undefined ? fallback : ` (did you mean ${best}?)`;
}

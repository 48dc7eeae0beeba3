import { asArgument } from '../paths';
import type { Toolchain } from '../toolchain/toolchain';
import type { Setting, Step } from './step';

/** A step's words, less the objects that are empty because their code is in a group's. An exported build has none. */
export function withoutBlanks(step: Step, words: string[], { exported }: Setting, { disk }: Toolchain): string[] {
  if (exported || !step.project.settings.unity) return words;
  const blanks = new Set(step.built.filter((path) => disk.stat(step.at(path))?.size === 0).map(asArgument));
  return words.filter((word) => !blanks.has(word));
}

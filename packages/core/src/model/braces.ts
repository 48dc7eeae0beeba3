// Braces in a script's or a rule's command may name a unit, or be meant for sed, awk or jq.
import { basename } from '../paths';
import { asProblem, LanaError } from '../problem';
import { nearest } from '../text/nearest';
import type { Project, Unit } from './project';

/** What `find` gives for braces inside `quote`. In single quotes it is no mistake if they name nothing. */
export function foundInBraces<T>(quote: string, find: () => T): T | undefined {
  try {
    return find();
  } catch (error) {
    if (!quote) throw error;
    const { message, at } = asProblem(error);
    if (quote === "'") return undefined;
    throw new LanaError(`${message.replace(/\.$/, '')}. Braces that are meant for sed or jq go in single quotes.`, at);
  }
}

/** The warning for a word in braces that names no unit, if it is close to the name of one that `fits`. */
export function slipIn(project: Project, word: string, fits: (unit: Unit) => boolean): string | undefined {
  const namesIn = ({ units }: Project): string[] => units.filter(fits).map(({ name }) => name);
  const qualified = (owner: Project): string[] =>
    namesIn(owner).flatMap((name) => [`${owner.name}:${name}`, `${owner.name}:${basename(name)}`]);
  const names = word.includes(':') ? [project, ...project.uses].flatMap(qualified) : namesIn(project);
  const meant = word.length > 3 && nearest(word, names, 2);
  return meant ? `{${word}} is no unit, so it stays as it is (did you mean ${meant}?)` : undefined;
}

// Words for the differences that make a step run.
import { shellLine } from '../text/shell';
import { ABSENT, type Fact } from './facts';

export function commandChange(before: string, after: string): string {
  const [old, now] = [before.split('\0'), after.split('\0')];
  if (old[0] !== now[0]) return `the program changed from ${old[0]} to ${now[0]}`;
  const only = (words: string[], other: Set<string>, verb: string): string[] => {
    const list = words.filter((word) => !other.has(word));
    return list.length > 0 ? [`${verb} ${shellLine(list.slice(0, 8))}${list.length > 8 ? ' ...' : ''}`] : [];
  };
  const changes = [...only(now, new Set(old), 'added'), ...only(old, new Set(now), 'removed')];
  return `the command changed: ${changes.join(', ') || 'its arguments are in another order'}`;
}

/** A tool's identity is a hash, then ` NAME=value` for each variable that it reads. */
export function toolChange(before: string, after: string, program: string): string {
  const [[oldHash, ...old], [hash, ...now]] = [before.split(/ (?=\w+=)/), after.split(/ (?=\w+=)/)];
  if (oldHash !== hash) return `the toolchain changed: ${program}, or a program that it runs`;
  const name = [...now, ...old].find((setting) => !(old.includes(setting) && now.includes(setting)))?.split('=')[0];
  return name === 'folder' ? 'the project moved' : `the environment changed: ${name}`;
}

export function factChange([path, aspect, before]: Fact, now: string, isOutput: boolean): string {
  if (isOutput) return now === ABSENT ? `${path} is missing` : `${path} was overwritten`;
  if (aspect === 'listing') return `the headers in ${path} are not the same, and a macro names one`;
  if (now === ABSENT) return `${path} is gone`;
  return before === ABSENT ? `${path} appeared` : `${path} changed`;
}

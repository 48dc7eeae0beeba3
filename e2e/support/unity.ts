import { CONFIG } from './sources';

export const UNITY = `${CONFIG}unity = auto\njobs = 1\n`;

/** The sources of each compile in a build's output, by their first letters. Nx repeats the output of a cached task. */
export function compiles(output: string) {
  const ran = output
    .split('> nx run')
    .filter((task) => !/^.*\[.*cache/.test(task))
    .join('\n');
  const lists = [...ran.matchAll(/Compiling ((?:\S+, )*\S+?):?(?: |$)/gm)].map(([, list]) => list.split(', '));
  return lists.map((list) => list.map((source) => source.split('/').at(-1)![0]).join('')).sort();
}

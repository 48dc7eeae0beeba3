import type { Unit } from '../model/project';
import { asArgument, join } from '../paths';
import { substitute } from '../text/shell';

export function postLinkCommands(unit: Unit, output: string): string[] {
  return unit.postLink.map((command) => substitute(command, '{out}', asArgument(output)));
}

/** The user's files that a link reads: its `inputs`, and the scripts of post-link commands as far as their names show. */
export function linkInputs(unit: Unit): string[] {
  const scripts = unit.postLink.flatMap(
    (command) => command.match(/(?<=^|\s)[\w./-]+\.(?:sh|py|pl|[cm]?js)(?=\s|$)|^\.\/[\w./-]+/g) ?? [],
  );
  return [...unit.inputs, ...scripts.map((path) => join('.', path))];
}

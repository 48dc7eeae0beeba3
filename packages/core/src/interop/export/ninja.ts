import { unique } from '../../collections';
import { host } from '../../host';
import type { Project } from '../../model/project';
import { stateFolder } from '../../plan/layout';
import type { BuildFile } from './rules';

export function ninjaFile({ rules, goals, aliases, used }: BuildFile, project: Project): string[] {
  const text = (value: string): string => value.replaceAll('$', '$$$$');
  const paths = (list: string[]): string => list.map((path) => path.replace(/[$ :]/g, '$$$&')).join(' ');
  const known = new Set([
    ...rules.flatMap((rule) => [rule.target, ...rule.others, ...rule.inputs]),
    ...used.flatMap(([, files]) => files),
  ]);
  const optional = unique(rules.flatMap((rule) => rule.found)).filter((path) => !known.has(path));
  return [
    `builddir = ${text(stateFolder(project))}/export`,
    `rule run\n  command = ${host.shell.forNinja}\n  description = $subject`,
    // One at a time: two of them may both use a third project.
    'pool used\n  depth = 1',
    'build always: phony',
    ...used.map(
      ([folder, files]) =>
        `build ${paths(files)}: run | always\n  recipe = ninja -C ${text(host.shell.word(folder))}\n  subject = ${text(folder)}\n  restat = 1\n  pool = used`,
    ),
    // With this, a file that is missing makes its readers run, and is no error.
    ...(optional.length > 0 ? [`build ${paths(optional)}: phony`] : []),
    ...rules.map(({ target, others, inputs, found, after, recipe, subject, depfile }) =>
      [
        `build ${paths([target, ...others])}: run ${paths(unique([...inputs, ...found]))}${after.length > 0 ? ` || ${paths(after)}` : ''}`,
        `recipe = ${text(recipe)}`,
        `subject = ${text(subject)}`,
        ...(depfile ? [`depfile = ${text(depfile)}`, 'deps = gcc'] : []),
      ].join('\n  '),
    ),
    ...[...aliases, ...goals].map(([name, targets]) => `build ${paths([name])}: phony ${paths(targets)}`),
    'default all',
  ];
}

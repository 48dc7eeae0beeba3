import { unique } from '../../collections';
import { host } from '../../host';
import { escapeForMake } from '../../toolchain/depfile';
import type { BuildFile } from './rules';

export function makefile({ rules, goals, aliases, used }: BuildFile): string[] {
  const paths = (list: string[]): string =>
    list
      .map((path) =>
        escapeForMake(path)
          .replace(/[:*?[\]]/g, '\\$&')
          .replaceAll('=', '$(EQUALS)'),
      )
      .join(' ');
  const targets = (list: string[]): string => paths(list).replaceAll('%', '\\%');
  const recipe = (line: string): string => `\t${host.shell.forMake.recipe(line).replaceAll('$', '$$$$')}`;
  return [
    `${host.shell.forMake.settings}MAKEFLAGS += --no-builtin-rules\nEQUALS := =\n.DELETE_ON_ERROR:\n.PHONY: always ${goals.map(([name]) => name).join(' ')}`,
    ...goals.map(([name, files]) => `${name}: ${paths(files)}`),
    ...aliases.map(([name, files]) => `.PHONY: ${paths([name])}\n${targets([name])}: ${paths(files)}`),
    // Each waits for the one before: two of them may both use a third project.
    ...used.map(
      ([folder, files], i) =>
        `used-${i}: ${i > 0 ? `used-${i - 1}` : 'always'}\n\t$(MAKE) -C ${recipe(host.shell.word(folder)).slice(1)}\n${targets(files)}: used-${i} ;`,
    ),
    // A header or library that is gone makes its readers run, and is no error. A goal that is misspelt is one.
    '.DEFAULT:\n\t$(if $(filter $@,$(MAKECMDGOALS)),$(error There is no goal $@))',
    ...rules.map(({ target, others, feeds, inputs, found, after, recipe: line, depfile }) => {
      // Without its depfile an object is Lana's, and may hold a group.
      const lacking = [...others, ...(depfile ? [depfile] : [])]
        .filter((path) => !/[(),]/.test(path))
        .map((path) => `$(if $(wildcard ${paths([path])}),,always)`);
      const needs = [
        paths(unique([...inputs, ...found])),
        ...lacking,
        'Makefile',
        ...(after.length > 0 ? ['|', paths(after)] : []),
      ].join(' ');
      // Make has one target for a recipe, and other rules may read the rest.
      const rest = feeds.map((path) => `\n${targets([path])}: ${paths([target])} ;`);
      return `${targets([target])}: ${needs}\n${recipe(line)}${depfile ? `\n-include ${paths([depfile])}` : ''}${rest.join('')}`;
    }),
  ];
}

// The files that count as sources only if a list names them: by their own name, or by a glob that spells their ending.
import { extension } from '../paths';
import type { Located } from '../problem';
import type { ProjectFiles } from './files';

/** The files of the `wanted` kinds that a list names from the absolute `base`. A folder or a `*` takes none. */
export function namedByEnding(
  files: ProjectFiles,
  base: string,
  list: readonly Located<string>[],
  wanted: (path: string) => boolean,
): Located<string>[] {
  const endings = (glob: string): string[] => (/\.\{?([\w,+]+)\}?$/.exec(glob)?.[1] ?? '').split(',');
  const namesOne = (item: string): boolean =>
    item.split(/,\s+/).some((glob) => endings(glob).some((ending) => wanted(`a.${ending}`)));
  const items = list.filter(({ value }) => !value.startsWith('!') && namesOne(value));
  const exclusions = list.filter(({ value }) => value.startsWith('!'));
  const found = items.flatMap((item) =>
    files
      .choose(base, [item, ...exclusions], [])
      .taken.flatMap((value) => (wanted(value) ? { value, at: item.at } : [])),
  );
  return [...new Map(found.map((one) => [one.value, one])).values()];
}

/** Those that only the project's platform has, such as Objective-C for macOS. */
export function platformSources(files: ProjectFiles, base: string, list: readonly Located<string>[]): string[] {
  const { namedSources } = files.project.settings.platform;
  if (namedSources.length === 0) return [];
  return namedByEnding(files, base, list, (path) => namedSources.includes(extension(path))).map(({ value }) => value);
}

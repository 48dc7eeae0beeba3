// The files that flags name. Paths are as written, unless they are said to be absolute.
import { remember } from '../collections';
import type { Flags } from '../flags/flags';
import { basename, join, withoutExtension } from '../paths';

/** Nothing says what an option that Lana does not know does with its value, so any part of that may be a file. */
export function filesGuessedFrom(flags: Flags): string[] {
  const parts = flags.all('unknown').flatMap(({ value }) => [value, ...value.split(/[=,]/)]);
  return parts.map((part) => part.replace(/^@/, '')).filter(Boolean);
}

const read = new WeakMap<Flags, string[]>();

export function filesReadBy(flags: Flags): string[] {
  return remember(read, flags, () => {
    const named = flags.values('input', 'operand', 'profile-use').filter(Boolean);
    return [...flags.responseFiles, ...named, ...filesGuessedFrom(flags)];
  });
}

function isStream(path: string): boolean {
  return /^(?:|-|stdout|stderr|\/dev\/.*|\/proc\/.*)$/.test(path);
}

/** GNU ld puts the map in a folder if it is given one, and replaces `%` with the output. */
function mapFile(given: string, output: string, isFolder: (path: string) => boolean): string {
  if (given.includes('%')) return given.replace(/%$/, '%.map').replace('%', () => output);
  return given.endsWith('/') || isFolder(given) ? `${given}/${basename(output)}.map` : given;
}

export function filesWrittenBy(
  flags: Flags,
  output: string,
  isFolder: (path: string) => boolean = () => false,
): string[] {
  return flags
    .all('output', 'map', 'depfile')
    .filter(({ role, reader, value }) => !isStream(value) && (role !== 'depfile' || reader === 'linker'))
    .map(({ role, value }) => join('.', role === 'map' ? mapFile(value, output, isFolder) : value));
}

/** Where a compiler looks for the counts that optimise `object`, which is absolute and may hold `..`. */
export function profileData(flags: Flags, object: string): string[] {
  if (!flags.has('profile-use')) return [];
  const counts = `${withoutExtension(object)}.gcda`;
  const parts = counts.split('/').slice(1);
  // In a folder of its own, GCC names the file by the object's whole path, less any -fprofile-prefix-path.
  const tails = parts.map((_, index) => parts.slice(index));
  const mangled = (path: string[]): string => path.map((part) => (part === '..' ? '^' : part)).join('#');
  const names = ['default.profdata', `#${mangled(parts)}`, ...tails.flatMap((tail) => [mangled(tail), tail.join('/')])];
  const folders = flags.values('profile-use', 'profile-dir').filter(Boolean);
  return [
    counts,
    'default.profdata',
    'fbdata.afdo',
    ...folders.flatMap((folder) => names.map((name) => `${folder}/${name}`)),
  ];
}

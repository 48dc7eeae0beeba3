// A target's sources, and the flags that each is compiled with.
import { groupBy, unique } from '../../collections';
import { Flags, type Option } from '../../flags/flags';
import { HEADER_FOLDERS } from '../../flags/options';
import { parseResponseFile } from '../../flags/response-file';
import { basename, dirname, isAbsolute, join } from '../../paths';
import { isSource, languageOf } from '../../sources/languages';
import { readSource } from '../../sources/read';
import type { Configured } from './configure';
import { groupsOf, type CMakeTarget, type CompileGroup } from './file-api';
import type { Generated } from './generated';
import type { ImportedPackages } from './packages';
import type { Places } from './places';
import { flagOf, isFolderFlag, isPackageFlag, type Draft, type Flag, type Plan, type Tongue } from './plan';

export interface ImportReading {
  cmake: Configured;
  places: Places;
  packages: ImportedPackages;
  generated: Generated;
  plan: Plan;
}

const TONGUES: Record<string, Tongue> = { C: 'c', CXX: 'c++', ASM: 'c' };

/** Lana adds these flags by itself. */
const IMPLIED = /^-(?:Wall|Wextra|fPIC|fpic|fPIE|fpie|f(?:no-)?diagnostics-color.*|fcolor-diagnostics)$/;

/** The options in a fragment, less the first run of those that the build type adds. Lana's profiles stand for them. */
export function optionsIn({ cache }: Configured, fragments: string[], language: string): Option[] {
  const ofType = cache.get(`CMAKE_${language}_FLAGS_${cache.get('CMAKE_BUILD_TYPE')?.toUpperCase()}`) ?? '';
  return new Flags(parseResponseFile(ofType ? fragments.join(' ').replace(ofType, '') : fragments.join(' '))).options;
}

/** With `isStrict`, a warning in a header would fail the build, so a system folder must stay one. */
export function folderFlags(
  { cmake, places, packages, generated }: ImportReading,
  path: string,
  isStrict = false,
): Flag[] {
  const folder = join(cmake.source, path);
  if (packages.covers(folder)) return [];
  const name = places.isForeign(folder) ? packages.giving(folder) : undefined;
  if (name) return [flagOf('pkg', name)];
  return generated.folders(folder).map((one) => flagOf(isStrict ? '-isystem' : '-I', one));
}

/** An option with its paths as config.ini has them. */
export function carried({ places, generated }: ImportReading, { words, value }: Option): string[] {
  const isOutside = isAbsolute(value) && places.isForeign(value);
  return words.map((word) =>
    isOutside ? word.replace(value, () => places.of(value)) : places.inText(word, '.', (path) => generated.file(path)),
  );
}

export function defineFlag({ places }: ImportReading, define: string): Flag {
  return `-D${places.inText(define)}`;
}

function flagsOf(
  reading: ImportReading,
  { language, compileCommandFragments = [], includes = [], defines = [] }: CompileGroup,
): Flag[] {
  const fragments = compileCommandFragments.map(({ fragment }) => fragment);
  const options = optionsIn(reading.cmake, fragments, language);
  const has = (pattern: RegExp): boolean => options.some(({ words }) => pattern.test(words[0] ?? ''));
  const isStrict = has(/^-(?:Werror$|pedantic-errors)/);
  const usual = language === 'CXX' ? reading.cmake.usualStandard : undefined;
  const standard = options.findLast(({ role }) => role === 'standard');
  // With -Werror, the warnings that Lana adds would fail code that never had them.
  const quiet = has(/^-Werror$/) ? ['all', 'extra'].filter((name) => !has(new RegExp(`^-W${name}$`))) : [];
  const flags = [
    ...includes.flatMap(({ path, isSystem }) => folderFlags(reading, path, isSystem && isStrict)),
    ...(standard ? [flagOf(...standard.words)] : usual ? [usual] : []),
    ...defines.map(({ define }) => defineFlag(reading, define)),
    ...quiet.map((name) => `-Wno-${name}`),
    ...options.flatMap((option) => {
      if (option.role === 'standard' || IMPLIED.test(option.words[0] ?? '')) return [];
      const isFolder = HEADER_FOLDERS.includes(option.role) && isAbsolute(option.value);
      return isFolder
        ? folderFlags(reading, option.value, option.role !== 'include-dir')
        : flagOf(...carried(reading, option));
    }),
  ];
  // Of a repeated flag the last counts, and of a repeated folder the first.
  return flags.filter((flag, index) => (isFolderFlag(flag) ? flags.indexOf(flag) : flags.lastIndexOf(flag)) === index);
}

/** The sources of a unity build's group. Any other absolute source stands for itself. */
function membersOf({ plan: { disk } }: ImportReading, file: string): string[] {
  if (!/\/CMakeFiles\/.*\/Unity\//.test(file) || !disk.isFile(file)) return [file];
  return readSource(disk, file).includes.map((name) => join(dirname(file), name.slice(1)));
}

/** Fills in a draft's sources and compile flags. What all its sources of one language have is the unit's. */
export function readCompiles(reading: ImportReading, draft: Draft, targets: CMakeTarget[]): void {
  const { cmake, generated, plan } = reading;
  const compileGroups = targets.flatMap((target) => groupsOf(cmake.source, target));
  const groups = compileGroups.flatMap((group) => {
    const tongue = TONGUES[group.language];
    const all = group.files.flatMap((file) => membersOf(reading, file));
    const fits = (file: string): boolean =>
      tongue !== undefined && isSource(file) && (languageOf(file) === 'c++') === (tongue === 'c++');
    const others = all.filter((file) => !fits(file) && group.language !== 'RC');
    if (others.length > 0)
      plan.lost.push(
        `${draft.label}: ${others.map(basename).slice(0, 5).join(', ')}, which Lana cannot compile as ${group.language}.`,
      );
    const files = all.filter(fits).map((file) => generated.file(file));
    return tongue && files.length > 0 ? { tongue, files, flags: flagsOf(reading, group) } : [];
  });
  draft.sources = unique(groups.flatMap(({ files }) => files));
  for (const [tongue, own] of groupBy(groups, (group) => group.tongue)) {
    const common =
      own[0]?.flags.filter((flag) => isPackageFlag(flag) || own.every(({ flags }) => flags.includes(flag))) ?? [];
    const packages = own.flatMap(({ flags }) => flags.filter(isPackageFlag));
    draft.flags.set(tongue, unique([...common, ...packages]));
    for (const { files, flags } of own) {
      const more = flags.filter((flag) => !common.includes(flag) && !packages.includes(flag));
      for (const file of more.length > 0 ? files : []) draft.fileFlags.set(file, more);
    }
  }
}

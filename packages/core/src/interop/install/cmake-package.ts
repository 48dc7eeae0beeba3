// The files by which CMake's `find_package` finds an installed tree. They find the prefix from their own place.
import { groupBy } from '../../collections';
import { Flags, type Option } from '../../flags/flags';
import { linkedFileOf } from '../../model/outputs';
import type { Project, Unit } from '../../model/project';
import { basename } from '../../paths';
import { hasDlls } from '../../platforms';
import { shellLine } from '../../text/shell';
import type { InstalledUsage } from './usage';

/** One imported target. */
export interface Exported {
  unit: Unit;
  type: 'SHARED' | 'STATIC' | 'MODULE' | 'INTERFACE' | 'EXECUTABLE';
  /** Below the prefix. */
  file?: string;
  soname?: string;
  usage?: InstalledUsage;
}

/** Users' text inside a quoted argument, where it must be neither a variable, a list nor a generator expression. */
function text(value: string): string {
  return value
    .replace(/[\\"$]/g, '\\$&')
    .replace(/\\\$<|[>;]/g, (found) => ({ '>': '$<ANGLE-R>', ';': '\\\\;' })[found] ?? '$<1:$><')
    .replace(/\\\$\{(lib|include)dir\}/g, '${_lana_prefix}/$1');
}

function compileOption({ words, only }: Option): string {
  const option = text(words.length > 1 ? `SHELL:${shellLine(words)}` : (words[0] ?? ''));
  return only ? `$<$<COMPILE_LANGUAGE:${only === 'c++' ? 'CXX' : 'C'}>:${option}>` : option;
}

/** `-std=c++20` asks for that standard at least, as CMake has it. */
function feature({ value }: Option): string[] {
  const [, cxx, year] = /^(?:c|gnu)(\+\+)?(\d\d)$/.exec(value) ?? [];
  return year && !['03', '89', '18'].includes(year) ? [`${cxx ? 'cxx' : 'c'}_std_${year}`] : [];
}

/** That linker has no `-L` and no `-l`, and needs no order. So each library is an item of its own. */
function forMicrosoftsLinker({ options }: Flags, { settings }: Project): string {
  const items = options.flatMap(({ role, value, reader, words }) => {
    if (role === 'library')
      return settings.platform.linking.inRuntime?.includes(value)
        ? []
        : value.replace(/^:(.*)|$/, (_, file?: string) => file ?? '.lib');
    if (role === 'library-dir') return `-libpath:${value}`;
    return role === 'operand' || reader === 'linker' ? (words.at(-1) ?? '').replace(/^-Wl,/, '') : [];
  });
  return ['-libpath:"${libdir}"', ...items].map(text).join(';');
}

function usageProperties(
  { cflags, libs, ofPackages, runtime, loads }: InstalledUsage,
  project: Project,
): [string, string][] {
  const { options } = new Flags([...cflags, ...ofPackages.cflags]);
  const places = hasDlls(project.settings.platform) ? ['-L${libdir}/../bin'] : loads ? ['-Wl,-rpath,${libdir}'] : [];
  return [
    [
      'INTERFACE_COMPILE_FEATURES',
      options
        .filter(({ role }) => role === 'standard')
        .flatMap(feature)
        .join(';'),
    ],
    [
      'INTERFACE_COMPILE_OPTIONS',
      options
        .filter(({ role, only }) => role !== 'standard' && only !== 'link')
        .map(compileOption)
        .join(';'),
    ],
    // CMake drops repeats among the items and moves them, but takes one item that starts with a dash as it stands.
    [
      'INTERFACE_LINK_LIBRARIES',
      project.settings.platform.linking.importLibrary
        ? forMicrosoftsLinker(new Flags([...libs, ...ofPackages.libs]), project)
        : `-L${text(shellLine(['${libdir}', ...places, ...libs, ...ofPackages.libs, ...runtime]))}`,
    ],
  ];
}

function target(name: string, { unit, type, file, soname, usage }: Exported, hasHeaders: boolean): string[] {
  const location = file ? `\${_lana_prefix}/${text(file)}` : '';
  const { platform } = unit.project.settings;
  const linked = platform.linking.importLibrary
    ? `\${_lana_prefix}/lib/${text(basename(linkedFileOf(unit)))}`
    : location;
  const properties: [string, string][] = [
    ['IMPORTED_LOCATION', location],
    ['IMPORTED_IMPLIB', type === 'SHARED' && hasDlls(platform) ? linked : ''],
    ['IMPORTED_SONAME', text(soname ?? '')],
    // CMake refuses an include folder that is not there.
    ['INTERFACE_INCLUDE_DIRECTORIES', usage && hasHeaders ? '${_lana_prefix}/include' : ''],
    ...(usage ? usageProperties(usage, unit.project) : []),
  ];
  return [
    `if(NOT TARGET ${name})`,
    `  ${type === 'EXECUTABLE' ? `add_executable(${name}` : `add_library(${name} ${type}`} IMPORTED)`,
    ...properties.flatMap(([key, value]) => (value ? `  set_property(TARGET ${name} PROPERTY ${key} "${value}")` : [])),
    'endif()',
  ];
}

function targetName(name: string): string {
  return name.replace(/[^\w.+-]/g, '_');
}

/** A newer version serves for an older one with the same first number. */
function versionFile(version: string): string[] {
  return [
    `set(PACKAGE_VERSION "${version}")`,
    'if(PACKAGE_FIND_VERSION_RANGE)',
    '  if(NOT PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION_MIN AND (PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION_MAX',
    '      OR (PACKAGE_FIND_VERSION_RANGE_MAX STREQUAL "INCLUDE" AND PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION_MAX)))',
    '    set(PACKAGE_VERSION_COMPATIBLE TRUE)',
    '  endif()',
    `elseif(NOT PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION AND PACKAGE_FIND_VERSION_MAJOR EQUAL ${parseInt(version)})`,
    '  set(PACKAGE_VERSION_COMPATIBLE TRUE)',
    '  if(PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION)',
    '    set(PACKAGE_VERSION_EXACT TRUE)',
    '  endif()',
    'endif()',
  ];
}

/** The texts, by path below the prefix. None for a project that offers no library. */
export function cmakePackage(project: Project, exported: Exported[], hasHeaders: boolean): [string, string][] {
  if (!exported.some(({ usage }) => usage)) return [];
  const namespace = targetName(basename(project.name));
  const libraries = exported.filter(({ usage }) => usage);
  const short = groupBy(exported, ({ unit }) => basename(unit.name));
  const nameOf = ({ unit, type, usage }: Exported): string => {
    // Of a library and a program with one name, the library keeps it.
    const rivals = (short.get(basename(unit.name)) ?? []).filter(
      (other) => other.unit !== unit && (other.usage || !usage),
    );
    const name =
      rivals.length > 0
        ? unit.name.replaceAll('/', '-') + (usage || unit.name.includes('/') ? '' : '-bin')
        : basename(unit.name);
    return `${namespace}::${targetName(name)}${unit.archived && type === 'STATIC' ? '_static' : ''}`;
  };
  const config = [
    '# Written by lana install.',
    'get_filename_component(_lana_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)',
    'get_filename_component(_lana_prefix "${_lana_prefix}/../../.." ABSOLUTE)',
    ...exported.flatMap((one) => target(nameOf(one), one, hasHeaders)),
    'unset(_lana_prefix)',
  ];
  const versions = [project.conditions.valueOf('version'), ...libraries.map(({ unit }) => unit.version)];
  const version = versions.find((one): one is string => /^\d+(?:\.\d+){0,3}$/.test(String(one)));
  // Under this name it is found however the caller writes the package's.
  const stem = `lib/cmake/${namespace}/${namespace.toLowerCase()}-config`;
  return [
    [`${stem}.cmake`, `${config.join('\n')}\n`],
    [`${stem}-version.cmake`, `${versionFile(version ?? '0').join('\n')}\n`],
  ];
}

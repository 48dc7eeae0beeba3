import { toLinker } from '../flags/flags';
import type { LinkSpec, Platform } from './platform';
import { POSIX_LIBRARIES, qemuFor } from './usual';

/** The largest numbers that the three parts of a version can hold. */
const LARGEST = [65535, 255, 255];

/** A program asks for the major version that it was linked with, or a later one. */
function versionFlags(version: string): string[] {
  const [major, ...rest] = LARGEST.map((most, index) => Math.min(most, Number(version.split('.')[index] ?? 0)));
  return toLinker('-current_version', [major, ...rest].join('.'), '-compatibility_version', `${major}.0.0`);
}

function kindFlags({ kind, soname, version }: LinkSpec): string[] {
  if (kind === 'module') return ['-bundle', '-Wl,-undefined,dynamic_lookup'];
  if (kind !== 'shared') return [];
  return ['-dynamiclib', ...toLinker('-install_name', `@rpath/${soname}`), ...(version ? versionFlags(version) : [])];
}

export const macos: Platform = {
  name: 'macos',
  title: 'macOS',
  isUnix: true,
  dialect: 'gnu',
  objectSuffix: '.o',
  namedSources: ['.m', '.mm'],
  suffixes: { executable: '', test: '', shared: '.dylib', module: '.so', static: '.a', headers: '' },
  compileFlags: ({ isForLibrary }) => (isForLibrary ? ['-fPIC'] : []),
  // Debug information stays in the objects, so the one that LTO makes must be kept.
  linkFlags: (spec) => [
    ...kindFlags(spec),
    ...(spec.usesLto ? toLinker('-object_path_lto', `${spec.folder}/lto`) : []),
  ],
  dependencyFlags: ['-fPIC'],
  tools: {
    compiler: ({ clang }) => (clang ? 'clang++' : 'g++'),
    // Apple's ar has no flag for leaving out time stamps, and reads a variable instead.
    archiving: 'rcs',
    archiverReadsNoFile: true,
    debugger: 'lldb',
    emulator: qemuFor,
    system: { cmake: 'Darwin', meson: 'darwin' },
  },
  linking: {
    libraryFiles: ['lib*.tbd', 'lib*.dylib', 'lib*.so', 'lib*.a'],
    takesGnuOptions: false,
    keepWhole: (archive) => toLinker('-force_load', archive),
    needsGroups: false,
    allowsOpenSymbols: false,
    canBeStatic: false,
    hasReadableSymbols: false,
    namesMembers: true,
    fastLinkers: {},
    cxxLibrary: '-lc++',
    wellKnown: POSIX_LIBRARIES,
  },
  loading: {
    variable: 'DYLD_LIBRARY_PATH',
    origin: '@loader_path',
    hasInheritedPaths: false,
    versioned: (name, version) => name.replace(/\.dylib$/, `.${version}.dylib`),
  },
};

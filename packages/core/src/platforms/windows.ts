// Windows, with MinGW.
import { withoutExtension } from '../paths';
import type { Platform } from './platform';
import { PORTABLE_LIBRARIES, wholeArchive } from './usual';

export const windows: Platform = {
  name: 'windows',
  title: 'Windows',
  isUnix: false,
  dialect: 'gnu',
  suffixes: { executable: '.exe', test: '.exe', shared: '.dll', module: '.dll', static: '.a', headers: '' },
  objectSuffix: '.o',
  namedSources: ['.rc'],
  compileFlags: () => [],
  linkFlags: ({ kind, staticFlag, isAddon }) => [
    ...(kind === 'shared' || kind === 'module' ? ['-shared'] : staticFlag ? [staticFlag] : []),
    ...(isAddon ? ['-static-libgcc'] : []),
    '-Wl,--no-insert-timestamp',
  ],
  // No folder of the compiler's is on Node's PATH, so an addon takes in the libraries that the compiler adds.
  lastLinkFlags: ({ isAddon }) => (isAddon ? ['-Wl,-Bstatic'] : []),
  withOtherCompilers: (output) =>
    ['.a', '.lib', '.exp', '.pdb', '_static.lib']
      .map((ending) => withoutExtension(output) + ending)
      .concat(`${output}.pdb`),
  dependencyFlags: [],
  tools: {
    compiler: ({ clang, isCross }) => (clang ? 'clang++' : isCross ? 'x86_64-w64-mingw32-g++' : 'g++'),
    archiving: 'rcsD',
    resourceCompilers: () => [['windres'], ['llvm-windres']],
    debugger: 'gdb',
    emulator: () => 'wine',
    system: { cmake: 'Windows', meson: 'windows' },
  },
  linking: {
    libraryFiles: ['lib*.dll.a', '*.dll.a', 'lib*.a', '*.lib', 'lib*.lib', 'lib*.dll', '*.dll'],
    takesGnuOptions: true,
    keepWhole: wholeArchive,
    needsGroups: true,
    allowsOpenSymbols: false,
    canBeStatic: true,
    hasReadableSymbols: false,
    fastLinkers: {},
    cxxLibrary: '-lstdc++',
    wellKnown: { ...PORTABLE_LIBRARIES, 'winsock2.h': 'ws2_32', 'GL/gl.h': 'opengl32' },
  },
  loading: { variable: 'PATH', hasInheritedPaths: false },
};

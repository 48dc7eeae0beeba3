// Windows, with MinGW.
import type { Platform } from './platform';
import { PORTABLE_LIBRARIES, wholeArchive } from './usual';

export const windows: Platform = {
  name: 'windows',
  title: 'Windows',
  isUnix: false,
  suffixes: { executable: '.exe', test: '.exe', shared: '.dll', module: '.dll', static: '.a', headers: '' },
  compileFlags: () => [],
  linkFlags: ({ kind, staticFlag }) => [
    ...(kind === 'shared' || kind === 'module' ? ['-shared'] : staticFlag ? [staticFlag] : []),
    '-Wl,--no-insert-timestamp',
  ],
  dependencyFlags: [],
  tools: {
    compiler: ({ clang, isCross }) => (clang ? 'clang++' : isCross ? 'x86_64-w64-mingw32-g++' : 'g++'),
    archiving: 'rcsD',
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

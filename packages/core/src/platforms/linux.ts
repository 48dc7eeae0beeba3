import { toLinker } from '../flags/flags';
import type { Platform } from './platform';
import { POSIX_LIBRARIES, qemuFor, wholeArchive } from './usual';

export const linux: Platform = {
  name: 'linux',
  title: 'Linux',
  isUnix: true,
  dialect: 'gnu',
  objectSuffix: '.o',
  namedSources: [],
  suffixes: { executable: '', test: '', shared: '.so', module: '.so', static: '.a', headers: '' },
  // Qt's headers insist on it.
  compileFlags: ({ isForLibrary, usesQt }) => (isForLibrary || usesQt ? ['-fPIC'] : []),
  linkFlags({ kind, soname, staticFlag }) {
    if (kind === 'shared') return ['-shared', ...toLinker(`-soname=${soname}`)];
    return kind === 'module' ? ['-shared'] : staticFlag ? [staticFlag] : [];
  },
  dependencyFlags: ['-fPIC'],
  tools: {
    compiler: ({ clang }) => (clang ? 'clang++' : 'g++'),
    archiving: 'rcsD',
    debugger: 'gdb',
    emulator: qemuFor,
    system: { cmake: 'Linux', meson: 'linux' },
  },
  linking: {
    libraryFiles: ['lib*.so', 'lib*.a'],
    takesGnuOptions: true,
    keepWhole: wholeArchive,
    needsGroups: true,
    allowsOpenSymbols: true,
    canBeStatic: true,
    hasReadableSymbols: true,
    // By itself lld drops a section that only `__start_` and `__stop_` symbols refer to.
    fastLinkers: { mold: [], lld: ['-Wl,-z,nostart-stop-gc'] },
    cxxLibrary: '-lstdc++',
    wellKnown: {
      ...POSIX_LIBRARIES,
      'dlfcn.h': 'dl',
      'GL/gl.h': 'GL',
      'X11/Xlib.h': 'X11',
      'vulkan/vulkan.h': 'vulkan',
    },
  },
  loading: {
    variable: 'LD_LIBRARY_PATH',
    origin: '$ORIGIN',
    hasInheritedPaths: true,
    versioned: (name, version) => `${name}.${version}`,
  },
};

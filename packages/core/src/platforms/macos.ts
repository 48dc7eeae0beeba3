import { toLinker } from '../flags/flags';
import type { Platform } from './platform';
import { POSIX_LIBRARIES, qemuFor } from './usual';

export const macos: Platform = {
  name: 'macos',
  title: 'macOS',
  isUnix: true,
  suffixes: { executable: '', test: '', shared: '.dylib', module: '.so', static: '.a', headers: '' },
  compileFlags: ({ isForLibrary }) => (isForLibrary ? ['-fPIC'] : []),
  linkFlags({ kind, soname }) {
    if (kind === 'shared') return ['-dynamiclib', ...toLinker('-install_name', `@rpath/${soname}`)];
    return kind === 'module' ? ['-bundle', '-Wl,-undefined,dynamic_lookup'] : [];
  },
  dependencyFlags: ['-fPIC'],
  tools: {
    compiler: ({ clang }) => (clang ? 'clang++' : 'g++'),
    // Apple's ar has no flag for leaving out time stamps, and reads a variable instead.
    archiving: 'rcs',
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

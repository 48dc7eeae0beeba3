// WebAssembly, with Emscripten. Lana's flags make its programs behave as native ones do. The user's own follow, and win.
import { isSetting, type Flags } from '../flags/flags';
import { withoutExtension } from '../paths';
import type { Platform, UnitKind } from './platform';
import { qemuFor, wholeArchive } from './usual';

/** The user's own choices on exceptions. Left to itself, Emscripten compiles every `catch` away. */
function exceptionChoices(given: Flags): string[] {
  return given.options.flatMap((option) =>
    /^-f(?:no-|wasm-|ignore-)exceptions$/.test(option.name) || (isSetting(option) && /EXCEPTION/.test(option.name))
      ? option.name
      : [],
  );
}

function exceptionsInLink(given: Flags): string[] {
  const names = exceptionChoices(given);
  if (names.includes('-fwasm-exceptions')) return ['-fwasm-exceptions'];
  // A library may catch, though the unit itself does not.
  return names.some((name) => name.startsWith('-s')) ? [] : ['-fexceptions'];
}

/**
 * A test only ever runs under Node, so it gets the real files. A module has no `main`, and exports a factory. With threads,
 * memory that can grow is slow, and Emscripten warns of it.
 */
function kindFlags(kind: UnitKind, given: Flags): string[] {
  const own = kind === 'module' ? ['--no-entry', '-sMODULARIZE=1'] : ['-sEXIT_RUNTIME=1'];
  const threaded = given.options.some(({ name }) => /^-pthread$|USE_PTHREADS/.test(name));
  return [...own, ...(kind === 'test' ? ['-sNODERAWFS=1'] : []), ...(threaded ? [] : ['-sALLOW_MEMORY_GROWTH=1'])];
}

export const wasm: Platform = {
  name: 'wasm',
  title: 'WebAssembly',
  isUnix: true,
  dialect: 'gnu',
  objectSuffix: '.o',
  namedSources: [],
  suffixes: { executable: '.js', test: '.js', shared: '.a', module: '.js', static: '.a', headers: '' },
  scripted: { runner: ['node'], code: (script) => `${withoutExtension(script)}.wasm` },
  compileFlags: ({ isCxx, given }) => (isCxx && exceptionChoices(given).length === 0 ? ['-fexceptions'] : []),
  linkFlags: ({ kind, isCxx, mode, given }) => [
    ...mode,
    ...kindFlags(kind, given()),
    ...(isCxx ? exceptionsInLink(given()) : []),
  ],
  dependencyFlags: ['-fPIC'],
  tools: {
    compiler: () => 'em++',
    kit: {
      name: 'emscripten',
      triple: 'wasm32-unknown-emscripten',
      has: (program) => /^em(?:\+\+|cc|ar)/.test(program),
      cmakeWrapper: 'emcmake',
      // Its optimizer may refuse a function that is declared in any old way, and it warns of the output's name.
      checkFlags: ['-O0', '-Wno-emcc'],
    },
    archivers: (compiler) => [[compiler.find((word) => /\/em\+\+$/.test(word))?.replace(/\+\+$/, 'ar') ?? 'emar']],
    variables: [
      ...['CFLAGS', 'STRICT', 'FORCE_STDLIBS', 'ONLY_FORCED_STDLIBS', 'AUTODEBUG', 'CLOSURE_ARGS'].map(
        (name) => `EMCC_${name}`,
      ),
      ...['CONFIG', 'CACHE', 'LLVM_ROOT', 'BINARYEN_ROOT', 'COMPILER_WRAPPER'].map((name) => `EM_${name}`),
    ],
    archiving: 'rcsD',
    debugger: 'gdb',
    emulator: qemuFor,
    system: { cmake: 'Emscripten', meson: 'emscripten' },
  },
  linking: {
    libraryFiles: ['lib*.a', 'lib*.so', 'lib*'],
    takesGnuOptions: true,
    keepWhole: wholeArchive,
    needsGroups: false,
    allowsOpenSymbols: false,
    canBeStatic: false,
    hasReadableSymbols: false,
    fastLinkers: {},
    cxxLibrary: '-lstdc++',
    wellKnown: { 'emscripten/bind.h': 'embind' },
  },
  loading: { variable: 'LD_LIBRARY_PATH', hasInheritedPaths: false },
};
